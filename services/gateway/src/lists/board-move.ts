import { type BugView, conflict, isProblem, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { readQuestion } from "../question/question.ts";
import { addressOf, readListState } from "./list-state.ts";

export const BOARD = "/bugs/board";
const MOST_MOVED = 40;

interface Move {
  bug: string;
  revision: number;
  status: string;
}

/** One button carries all of a move: the bug's key, the revision that was shown, and the new status. */
function moveOf({ form }: Page): Move {
  const [bug = "", revision, ...status] = form.text("move").split(" ");
  return { bug, revision: Number(revision), status: status.join(" ") };
}

/** The keys of the cards that have been moved since the board was opened. First is one whose move is being answered. */
export function movedCards(page: Page): string[] {
  const isMoving = page.problem ? page.problem.code === "cardMoved" : page.form.has("move");
  const keys = [...(isMoving ? [moveOf(page).bug] : []), ...(page.query("moved") ?? "").split(",")];
  return [...new Set(keys.filter((key) => /^(?:\w+-)?\d+$/.test(key)))].slice(0, MOST_MOVED);
}

async function findCard(page: Page, bug: string): Promise<BugView | undefined> {
  return page.call(ops.getBug, { bug }).catch((error: unknown) => {
    if (isProblem(error, 404) || isProblem(error, 400)) return undefined;
    throw error;
  });
}

function canMoveTo({ catalog }: Display, bug: BugView, status: string): boolean {
  const [from] = catalog.findOptions("status", bug.status);
  const [target] = catalog.findOptions("status", status);
  return from?.transitions?.some(({ to }) => to === target?.id) ?? false;
}

/**
 * The view data of a refused move that needs a comment, or has one. After a collision the person is told where the card
 * is, so the move starts from there when they send it again.
 */
export async function pendingMove(display: Display): Promise<ViewData | null> {
  const { page } = display;
  const { form, problem } = page;
  if (!problem || (problem.code !== "transitionNeedsComment" && !form.optional("comment"))) return null;
  const move = moveOf(page);
  const current = await findCard(page, move.bug);
  const revision = problem.code === "cardMoved" && current ? current.revision : move.revision;
  return {
    move: `${move.bug} ${revision} ${move.status}`,
    bug: move.bug,
    comment: form.text("comment"),
    from: current?.status ?? null,
    to: move.status,
    canMove: current !== undefined && canMoveTo(display, current, move.status),
    canOnlyComment: problem.code !== "transitionNeedsComment",
  };
}

export async function moveCard(page: Page): Promise<void> {
  const { form } = page;
  const move = moveOf(page);
  const comment = form.optional("comment");
  const change = form.has("onlyComment") ? { bug: move.bug, comment } : { ...move, comment };
  await page.call(ops.updateBug, change).catch((error: unknown) => {
    throw isProblem(error) && error.code === "midAirCollision" ? conflict("cardMoved", { key: move.bug }) : error;
  });
  const state = readListState(page, readQuestion(await Display.of(page)));
  page.redirect(BOARD, { ...addressOf(state), q: state.q || undefined, moved: movedCards(page).join() });
}
