import { isProblem, type Problem } from "@lacewing/contracts";
import { parseQuery, printTerm, type Query, quoteValue, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { toggleTerm } from "./edit-query.ts";
import { filterBar } from "./filter-bar.ts";
import { addressOf, type ListState } from "./list-state.ts";

/** A query that cannot be run is shown with its mistake, on the page that it was typed on. */
export async function unlessMistaken<Result>(page: Page, run: () => Promise<Result>): Promise<Result | undefined> {
  try {
    return await run();
  } catch (error) {
    if (!isProblem(error, 400)) throw error;
    page.problem = error;
    return undefined;
  }
}

/** The filter bar sends what was clicked. Answers whether the browser was sent on to the query that results. */
export function followFilterBar(page: Page, path: string, state: ListState): boolean {
  const [field, person] = [page.query("personField"), page.query("person")?.trim()];
  const clicked = page.query("toggle") ?? (field && person ? printTerm(termOf(field, person)) : undefined);
  if (clicked !== undefined) page.redirect(path, addressOf({ ...state, q: toggleTerm(state.q, clicked) }));
  return clicked !== undefined;
}

function mistakeIn(q: string, problem: Problem | undefined, hrefOf: (q: string) => string): ViewData | null {
  const { position, length, nearest } = problem?.parameters ?? {};
  if (typeof position !== "number" || typeof length !== "number") return null;
  const [before, wrong] = [q.slice(0, position - 1), q.slice(position - 1, position - 1 + length)];
  const after = q.slice(before.length + wrong.length);
  const better = nearest ? (wrong.startsWith("-") ? "-" : "") + quoteValue(String(nearest)) : "";
  const asText = printTerm({ kind: "text", text: q.replace(/^is:open\s+/, "") });
  const corrected = better ? before + better + after : problem?.code === "queryNoSuchField" ? asText : "";
  return { before, wrong, after, corrected: corrected ? { text: corrected, href: hrefOf(corrected) } : null };
}

function parsedOrNull(q: string): Query | null {
  try {
    return parseQuery(q);
  } catch {
    return null;
  }
}

/** The view data of `list/search`. */
export function searchForm(display: Display, path: string, state: ListState): ViewData {
  const { page } = display;
  const hrefOf = (q: string): string => page.url(path, addressOf({ ...state, q }));
  const query = parsedOrNull(state.q);
  const { q: _, ...kept } = addressOf(state);
  return {
    q: state.q,
    action: page.url(path),
    kept: Object.entries(kept).filter(([, value]) => value !== undefined),
    mistake: mistakeIn(state.q, page.problem, hrefOf),
    filters: query && filterBar(display, query, hrefOf),
  };
}
