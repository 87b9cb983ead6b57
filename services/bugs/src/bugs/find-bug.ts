import { canSeeBug, presentLink, type Viewer, type VisibleLinks, visibleBugs } from "@lacewing/access";
import { type LinkedBug, nameKey, notFound } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { asRecord, Bugs, bugCollection, type LoadedBug } from "./bug-model.ts";

type Reader = Pick<Viewer, "caller" | "catalog">;

const withTally = { ...asRecord, tally: 1 };

export function referenceFilter(reference: string | number): { _id: number } | { references: string } {
  const number = /^\s*#?(\d{1,15})\s*$/.exec(String(reference))?.[1];
  return number ? { _id: Number(number) } : { references: nameKey(String(reference)) };
}

/** Whoever may see it. For the service's own work; what a caller gets goes through `findBug`. */
export async function loadBug(db: Database, filter: object, session?: ClientSession): Promise<LoadedBug | undefined> {
  const document = await bugCollection(db).findOne(filter, { projection: withTally, session });
  if (!document) return undefined;
  const { tally, ...bug } = document as unknown as LoadedBug["bug"] & Pick<LoadedBug, "tally">;
  return { bug, tally };
}

export async function findBug(db: Database, reader: Reader, reference: string | number, session?: ClientSession) {
  // For one bug, the predicate is far cheaper than planning the filter.
  const found = await loadBug(db, referenceFilter(reference), session);
  return found && canSeeBug(reader.caller, reader.catalog, found.bug) ? found : undefined;
}

/** A bug that the reader may not see gets the same answer as one that does not exist. */
export async function getBug(db: Database, reader: Reader, reference: string | number, session?: ClientSession) {
  const found = await findBug(db, reader, reference, session);
  if (!found) throw notFound("noSuchBug", { value: reference });
  return found;
}

/** Those of these bugs that the reader may see. */
export async function findLinks(
  db: Database,
  { caller, catalog }: Reader,
  numbers: number[],
  session?: ClientSession,
): Promise<VisibleLinks> {
  if (numbers.length === 0) return new Map();
  const filter = { _id: { $in: [...new Set(numbers)] }, ...visibleBugs(caller, catalog) };
  const found = await Bugs(db).find(filter, { id: 1, key: 1, product: 1, summary: 1, status: 1 }, { session }).lean();
  const links = new Map<number, LinkedBug | null>(found.map((bug) => [bug.id, presentLink(catalog, bug)]));
  const rest = numbers.filter((number) => !links.has(number));
  const hidden = new Set(rest.length > 0 ? await Bugs(db).distinct("_id", { _id: { $in: rest } }, { session }) : []);
  for (const number of rest) if (!hidden.has(number)) links.set(number, null);
  return links;
}
