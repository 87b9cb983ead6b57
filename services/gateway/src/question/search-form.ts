import { isProblem, type Problem } from "@lacewing/contracts";
import { parseQuery, printTerm, quoteValue, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import type { Query } from "../visits/addresses.ts";
import { choose, toggle } from "./choosing.ts";
import type { Conditions } from "./conditions.ts";
import { filterBar } from "./filter-bar.ts";
import { type Asker, changedTo, conditionsOf, parametersOf, type Question } from "./question.ts";

/** A page that answers a question, with the parameters of its address that are no part of the question. */
export interface Place {
  path: string;
  kept: Query;
}

export function hrefAt(page: Page, { path, kept }: Place, question: Question): string {
  return page.url(path, { ...parametersOf(question), ...kept });
}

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

function afterClick(conditions: Conditions, clicked: string): Conditions {
  const { root: term } = parseQuery(clicked);
  return term.kind === "field" && term.values.length === 1 ? toggle(conditions, term) : conditions;
}

/** For a page with controls of its own: what its address is to hold once a click has led to these conditions. */
export type Settle = (changed: Conditions) => Promise<{ conditions: Conditions; kept: Query }>;

/** The filter bar sends what was clicked. Answers whether the browser was sent on to the question that results. */
export async function followFilterBar(
  asker: Asker,
  place: Place,
  question: Question,
  settle: Settle = async (conditions) => ({ conditions, kept: place.kept }),
): Promise<boolean> {
  const { page } = asker;
  const clicked = page.query("toggle");
  const field = page.query("personField");
  const person = page.query("person")?.trim();
  const typed = field && person ? termOf(field, person) : undefined;
  const conditions = clicked !== undefined || typed ? conditionsOf(asker, question) : undefined;
  if (!conditions) return false;

  const changed = await unlessMistaken(page, async () =>
    typed && clicked === undefined ? choose(conditions, typed) : afterClick(conditions, clicked ?? ""),
  );
  if (!changed) return false;
  const settled = await settle(changed);
  page.redirect(place.path, { ...parametersOf(changedTo(settled.conditions, question)), ...settled.kept });
  return true;
}

/** The query that was probably meant, or "" if there is no telling. */
function correctionOf({ code, parameters }: Problem, before: string, wrong: string, after: string): string {
  if (parameters.nearest)
    return before + (wrong.startsWith("-") ? "-" : "") + quoteValue(String(parameters.nearest)) + after;
  if (code === "queryNoSuchField") {
    return printTerm({ kind: "text", text: (before + wrong + after).replace(/^is:open\s+/, "") });
  }
  if (code !== "queryNoSuchValue" && code !== "queryNoSuchPerson") return "";
  // One of several values can be done without.
  if (before.endsWith(",")) return before.slice(0, -1) + after;
  return /^,\S/.test(after) ? before + after.slice(1) : "";
}

function mistakeIn(q: string, problem: Problem | undefined, hrefOf: (q: string) => string): ViewData | null {
  const { position, length } = problem?.parameters ?? {};
  if (!problem || typeof position !== "number" || typeof length !== "number") return null;
  const before = q.slice(0, position - 1);
  const wrong = q.slice(position - 1, position - 1 + length);
  const after = q.slice(before.length + wrong.length);
  const corrected = correctionOf(problem, before, wrong, after);
  return { before, wrong, after, corrected: corrected ? { text: corrected, href: hrefOf(corrected) } : null };
}

/** The view data of `list/search`. Call it once the question has been asked, so that it can show a mistake. */
export function searchForm(asker: Asker, place: Place, question: Question): ViewData {
  const { page } = asker;
  const hrefOf = (other: Question): string => hrefAt(page, place, other);
  const conditions = conditionsOf(asker, question);
  const { q, assumed } = parametersOf(question);
  return {
    q,
    action: page.url(place.path),
    kept: Object.entries({ assumed, ...place.kept }).filter(([, value]) => value !== undefined && value !== null),
    mistake: mistakeIn(q, page.problem, (corrected) => hrefOf({ ...question, q: corrected })),
    filters: conditions ? filterBar(asker, question, conditions, hrefOf) : null,
  };
}
