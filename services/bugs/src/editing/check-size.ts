// MongoDB holds at most 16 MB in a document. A bug is one, with up to 2 MB of indexed words, and so is each entry of its
// history, which has the old and the new value of all that the edit changed.
import { type BugRecord, type Catalog, limits, type StoredChange, tooLarge } from "@lacewing/contracts";
import mongoose from "mongoose";

const MEGABYTE = 1_024 * 1_024;

const sizeOf = (value: object): number => mongoose.mongo.BSON.calculateObjectSize(value);

/** A bug that is past the limit already can still get any edit that does not add to its long texts. */
export function checkSize(catalog: Catalog, before: BugRecord, after: BugRecord, changes: StoredChange[]): void {
  const custom = changes.filter(({ field }) => catalog.field(field)?.custom);
  if (custom.length === 0) return;
  const largest = custom.reduce((a, b) => (sizeOf(b) > sizeOf(a) ? b : a));
  const parameters = { field: catalog.field(largest.field)?.name ?? "", limit: limits.fieldsMb };
  const mostBytes = limits.fieldsMb * MEGABYTE;
  if (sizeOf(after.fields) > Math.max(mostBytes, sizeOf(before.fields))) throw tooLarge("fieldsTooLarge", parameters);
  if (sizeOf(custom) > mostBytes) throw tooLarge("editTooLarge", parameters);
}
