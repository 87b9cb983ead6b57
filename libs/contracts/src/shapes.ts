import { z } from "zod";
import { limits } from "./limits.ts";
import { normalised } from "./normalise.ts";

export const nothing = z.strictObject({});

/** An instant in UTC, as `Date.toISOString` writes it. Text order is time order. */
export const instant = z.string().meta({ format: "date-time" });

/** The name of a product, value, group or person: one line, trimmed. */
export const displayName = z
  .string()
  .overwrite((text) => text.replace(/[\s\p{Cc}]+/gu, " ").trim())
  .min(1)
  .max(limits.name);

/** A yes or no, from JSON or from a query string. */
export const yesNo = z.union([z.boolean(), z.stringbool()]);

export const pageRequest = (defaultLimit: number) => ({
  limit: z.coerce.number().int().min(1).max(limits.page).default(defaultLimit),
  cursor: z.string().max(8_000).optional().describe("The `next` of the page before"),
});

export const listOf = <Item extends z.ZodType>(item: Item) =>
  z.object({ items: z.array(item), next: z.string().nullable() });

export interface List<Item> {
  items: Item[];
  next: string | null;
}

/** One page of a list that is held whole in memory. */
export function pageOf<Item>(all: Item[], request: { limit: number; cursor?: string }): List<Item> {
  const start = Math.max(0, Number.parseInt(request.cursor ?? "0", 10) || 0);
  const end = start + request.limit;
  return { items: all.slice(start, end), next: end < all.length ? String(end) : null };
}

/** The list with `item` at `position`, whether or not it was in it before. */
export function placed<Item extends { id: string }>(all: Item[], item: Item, position: number): Item[] {
  return all.filter(({ id }) => id !== item.id).toSpliced(position, 0, item);
}

/** What two names are compared as: case and Unicode form make no difference. */
export function nameKey(name: string): string {
  // ASCII needs no normalising, which is slow.
  return (/[^ -~]/.test(name) ? normalised(name, "NFC") : name).trim().toLowerCase();
}

export const webAddress = z.url({ protocol: /^https?$/, error: "webAddressForm" }).max(limits.line);
