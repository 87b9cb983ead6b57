import { isProblem } from "@lacewing/contracts";
import { parseQuery, termOf } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import type { Query } from "../visits/addresses.ts";
import { choose, toggle, withOpenness } from "./choosing.ts";
import { type Conditions, opennesses } from "./conditions.ts";
import { filterBar } from "./filter-bar.ts";
import { mistakeIn } from "./mistake.ts";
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

/** What the control that was used does to the conditions. Undefined if the address tells of none. */
function changeAskedIn(page: Page): ((conditions: Conditions) => Conditions) | undefined {
  const clicked = page.query("toggle");
  if (clicked !== undefined) {
    return (conditions) => {
      const { root: term } = parseQuery(clicked);
      return term.kind === "field" && term.values.length === 1 ? toggle(conditions, term) : conditions;
    };
  }
  const field = page.query("personField");
  const person = page.query("person")?.trim();
  if (field && person) return (conditions) => choose(conditions, termOf(field, person));
  const openness = opennesses.find((each) => each === page.query("openness"));
  return openness && ((conditions) => withOpenness(conditions, openness));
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
  const change = changeAskedIn(page);
  const conditions = change && conditionsOf(asker, question);
  const changed = conditions && (await unlessMistaken(page, async () => change(conditions)));
  if (!changed) return false;
  const settled = await settle(changed);
  const before = page.query("openness") ? { q: question.q } : question;
  page.redirect(place.path, { ...parametersOf(changedTo(settled.conditions, before)), ...settled.kept });
  return true;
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
    mistake: mistakeIn(asker, q, (corrected) => hrefOf({ ...question, q: corrected })),
    filters: conditions ? filterBar(asker, question, conditions, hrefOf) : null,
  };
}
