import type { Filter } from "@lacewing/access";
import { invalid } from "@lacewing/contracts";
import type { Sort } from "@lacewing/query";
import { z } from "zod";

/** For each key of the order: its path, its direction, and the value of the last bug that was read. */
const place = z.array(z.tuple([z.string(), z.number(), z.union([z.string(), z.number(), z.boolean(), z.null()])]));

/** A cursor holds values, not a count, so bugs that come and go meanwhile shift no page. */
export function cursorAt({ order }: Sort, row: Record<string, unknown>): string {
  const keys = Object.entries(order).map(([path, direction]) => [path, direction, row[path] ?? null]);
  return Buffer.from(JSON.stringify(keys)).toString("base64url");
}

function readCursor({ order }: Sort, cursor: string): z.infer<typeof place> {
  try {
    const keys = place.parse(JSON.parse(Buffer.from(cursor, "base64url").toString()));
    if (String(keys.map(([path, direction]) => [path, direction])) === String(Object.entries(order))) return keys;
  } catch {
    // Refused below.
  }
  throw invalid("badCursor", { field: "cursor" });
}

/** The bugs that come after the cursor. It needs the computed keys, if the order has any. */
export function afterCursor(sort: Sort, cursor: string | undefined): Filter {
  if (!cursor) return {};
  // Only an expression compares across types, as the order does; only a plain condition can use an index.
  const compare = (path: string, operator: string, value: unknown): Filter =>
    path in sort.computed
      ? { $expr: { [operator]: [`$${path}`, { $literal: value }] } }
      : { [path]: { [operator]: value } };
  return readCursor(sort, cursor).reduceRight((onTie: Filter | undefined, [path, direction, value]) => {
    const beyond = direction > 0 ? "$gt" : "$lt";
    if (!onTie) return compare(path, beyond, value);
    return { $and: [compare(path, `${beyond}e`, value), { $or: [compare(path, beyond, value), onTie] }] };
  }, undefined) as Filter;
}
