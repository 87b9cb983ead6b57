// Rendering is counted in steps, not timed, so that a text looks the same on every machine and at every view.
import { limits } from "@lacewing/contracts";

/** What each kind of work costs. A step takes about as long as trying Markdown's rules at one place. */
export const costs = {
  rule: 1,
  line: 3,
  token: 4,
  link: 20,
  characterOfLink: 0.1,
} as const;

/** What no text may pass. The longest text that can be stored fits when it is ordinary Markdown. */
const MOST_FOR_A_TEXT = 400_000;
/** Enough for prose, lists and logs. A text has this whatever else is on its page. */
const OWN = { steps: 500, perCharacter: 2 };
/** Enough for a table of single digits. What passes `OWN` comes out of the page's budget. */
const DENSEST = { steps: 10_000, perCharacter: 15 };
const FOR_A_PAGE = 800_000;

/** The steps that the texts of one page have left to share. */
export interface RenderBudget {
  shared: number;
}

export function renderBudget(): RenderBudget {
  return { shared: FOR_A_PAGE };
}

class OverBudget extends Error {}

/** Of the text of which a piece is being rendered. A piece never waits, so there is only one at a time. */
let stepsLeft = Number.POSITIVE_INFINITY;

/** Called before a piece of work. It ends the rendering when the work does not fit. */
export function spend(steps: number): void {
  stepsLeft -= steps;
  if (stepsLeft < 0) giveUp();
}

export function giveUp(): never {
  throw new OverBudget();
}

/** Yields after each of the pieces. Gives their text, or undefined when they need more steps than `text` is allowed. */
export function* withinBudget(
  budget: RenderBudget,
  text: string,
  pieces: Iterator<string>,
): Generator<void, string | undefined> {
  // No stored text is this long, but a form's can be. A character takes at most two units.
  if (text.length > 2 * limits.text) return undefined;
  const own = OWN.steps + OWN.perCharacter * text.length;
  const densest = DENSEST.steps + DENSEST.perCharacter * text.length;
  const allowed = Math.min(MOST_FOR_A_TEXT, densest, own + budget.shared);
  let left = allowed;

  function nextPiece(): IteratorResult<string> {
    stepsLeft = left;
    try {
      return pieces.next();
    } finally {
      left = Math.max(0, stepsLeft);
      stepsLeft = Number.POSITIVE_INFINITY;
    }
  }

  try {
    let html = "";
    for (let piece = nextPiece(); !piece.done; piece = nextPiece()) {
      html += piece.value;
      yield;
    }
    return html;
  } catch (error) {
    if (error instanceof OverBudget) return undefined;
    throw error;
  } finally {
    budget.shared -= Math.max(0, allowed - left - own);
  }
}
