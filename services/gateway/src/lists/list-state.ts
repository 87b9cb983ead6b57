import { limits } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { parametersOf, type Question } from "../question/question.ts";
import type { Place } from "../question/search-form.ts";
import type { Query } from "../visits/addresses.ts";

/** All that the address of a list or a board holds. */
export interface ListState extends Question {
  /** Names of fields. Empty for the usual ones. */
  columns: string[];
  limit?: number;
  /** The id of the saved search that it started from. */
  search?: string;
}

const MOST_COLUMNS = 100;

export function splitColumns(text: string): string[] {
  const names = text.split(",").map((name) => name.trim());
  return names.filter(Boolean).slice(0, MOST_COLUMNS);
}

export function readListState(page: Page, question: Question): ListState {
  const limit = Number.parseInt(page.query("limit") ?? "", 10);
  return {
    ...question,
    columns: splitColumns(page.query("columns") ?? ""),
    limit: limit > 0 ? Math.min(limit, limits.page) : undefined,
    search: page.query("search") || undefined,
  };
}

function keptOf({ columns, limit, search }: ListState): Query {
  return { columns: columns.join(",") || undefined, limit, search };
}

export const placeOf = (path: string, state: ListState): Place => ({ path, kept: keptOf(state) });

export const addressOf = (state: ListState): Query => ({ ...parametersOf(state), ...keptOf(state) });
