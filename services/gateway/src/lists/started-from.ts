// A list remembers the saved search that it started from, so that it can be saved back after any change.
import { isProblem, ops, type SavedSearchView } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf } from "../question/question.ts";
import { addressOf, type ListState } from "./list-state.ts";

/** A plain address with a pinned search's query and columns is the first such search, unless it is that of all bugs. */
function findByText(pinned: SavedSearchView[], { q, columns }: ListState): SavedSearchView | undefined {
  if (q === "" && columns.length === 0) return undefined;
  return pinned.find((search) => search.q === q && search.columns.join() === columns.join());
}

export function hrefOfSearch(page: Page, search: SavedSearchView, pinned: SavedSearchView[]): string {
  const { id, q, columns } = search;
  const isKnownByText = findByText(pinned, search)?.id === id;
  return page.url("/bugs", addressOf({ q, columns, search: isKnownByText ? undefined : id }));
}

/** Undefined too if that search has been deleted, or is not the person's to see. */
export async function findStart(
  page: Page,
  state: ListState,
  pinned: SavedSearchView[],
): Promise<SavedSearchView | undefined> {
  const { search } = state;
  if (search === undefined) return state.isOpenAssumed ? undefined : findByText(pinned, state);
  const held = pinned.find(({ id }) => id === search);
  if (held || page.caller.id === null) return held;
  return page.call(ops.getSavedSearch, { search }).catch((error: unknown) => {
    if (isProblem(error, 404)) return undefined;
    throw error;
  });
}

/** A control writes the query afresh, so a choice that is taken back need not give the same text. */
export function isAsSaved(asker: Asker, search: SavedSearchView, state: ListState): boolean {
  const written = (q: string): string => {
    const conditions = conditionsOf(asker, { q });
    return conditions ? textOf(conditions) : q;
  };
  return search.columns.join() === state.columns.join() && written(search.q) === written(state.q);
}
