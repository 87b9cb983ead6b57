import { isProblem, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";

interface Place {
  /** For the page's address. */
  after: string | undefined;
  anchor: string;
}

/**
 * Where on a bug's pages a comment is, given its id or number, or "latest".
 * Nothing when the person sees no such comment, as after an edit that hides the bug from its editor.
 */
export async function placeOfComment(page: Page, bug: string, comment: string): Promise<Place | undefined> {
  try {
    const { cursor, number } = await page.call(ops.findComment, { bug, comment });
    return { after: cursor ?? undefined, anchor: comment === "latest" ? comment : `c${number ?? comment}` };
  } catch (error) {
    if (isProblem(error)) return undefined;
    throw error;
  }
}

const MOST_POINTERS = 10_000;

/** A browser does not send `#c205`, so each comment on another page needs a place here that leads to it. */
export function commentsElsewhere(last: number | null, here: (number | null | undefined)[]): number[] {
  const shown = new Set(here);
  const all = Array.from({ length: Math.min(last ?? 0, MOST_POINTERS) }, (_, index) => index + 1);
  return all.filter((number) => !shown.has(number));
}
