import { limits } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import type { Query } from "../visits/addresses.ts";

/** All that a list's address holds. */
export interface ListState {
  q: string;
  /** Names of fields. Empty for the usual ones. */
  columns: string[];
  limit?: number;
}

export const splitColumns = (text: string): string[] => text.split(",").filter(Boolean).slice(0, 100);

export function readListState(page: Page, usualQuery: string): ListState {
  const limit = Number.parseInt(page.query("limit") ?? "", 10);
  return {
    q: page.query("q") ?? usualQuery,
    columns: splitColumns(page.query("columns") ?? ""),
    limit: limit > 0 ? Math.min(limit, limits.page) : undefined,
  };
}

export function addressOf({ q, columns, limit }: ListState): Query {
  return { q, columns: columns.join(",") || undefined, limit };
}
