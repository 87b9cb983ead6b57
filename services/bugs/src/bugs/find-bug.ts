import { canSeeBug, presentLink, type Viewer, type VisibleLinks, visibleBugs } from "@lacewing/access";
import { type LinkedBug, nameKey, notFound } from "@lacewing/contracts";
import { anyOf, type Database, findInSlices, readTogether } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { asRecord, type BugDocument, Bugs, bugCollection, type LoadedBug } from "./bug-model.ts";

type Reader = Pick<Viewer, "caller" | "catalog">;

const projection = { ...asRecord, tally: 1, references: 1 };

/** The projection that leaves what `presentLink` needs. */
export const asLink = { id: 1, key: 1, product: 1, summary: 1, status: 1, resolution: 1 };

const toLoaded = ({ tally, references: _, ...bug }: BugDocument): LoadedBug => ({ bug, tally });
const readWhere = (db: Database, filter: object) =>
  bugCollection(db).find<BugDocument>(filter, { projection }).toArray();
const byNumber = readTogether(
  (db, numbers: number[]) => readWhere(db, { _id: anyOf(numbers) }),
  ({ id }, number) => id === number,
);
const byReference = readTogether(
  (db, names: string[]) => readWhere(db, { references: anyOf(names) }),
  ({ references }, name) => references.includes(name),
);

export function referenceFilter(reference: string | number): { _id: number } | { references: string } {
  const number = /^\s*#?(\d{1,15})\s*$/.exec(String(reference))?.[1];
  return number ? { _id: Number(number) } : { references: nameKey(String(reference)) };
}

/** Whoever may see it. For the service's own work; what a caller gets goes through `findBug`. */
export async function loadBug(db: Database, filter: object, session?: ClientSession): Promise<LoadedBug | undefined> {
  const document = await bugCollection(db).findOne<BugDocument>(filter, { projection, session });
  return document ? toLoaded(document) : undefined;
}

async function loadNamed(db: Database, reference: string | number, session?: ClientSession) {
  const filter = referenceFilter(reference);
  if (session) return loadBug(db, filter, session);
  const [document] = await ("_id" in filter ? byNumber(db, filter._id) : byReference(db, filter.references));
  return document && toLoaded(document);
}

export async function findBug(db: Database, reader: Reader, reference: string | number, session?: ClientSession) {
  // For one bug, the predicate is far cheaper than planning the filter.
  const found = await loadNamed(db, reference, session);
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
  const visible = visibleBugs(caller, catalog);
  const found = await findInSlices(numbers, (slice) =>
    Bugs(db)
      .find({ _id: { $in: slice }, ...visible }, asLink, { session })
      .lean(),
  );
  const links = new Map<number, LinkedBug | null>(found.map((bug) => [bug.id, presentLink(catalog, bug)]));
  const rest = numbers.filter((number) => !links.has(number));
  const hidden = new Set(
    await findInSlices(rest, (slice) => Bugs(db).distinct("_id", { _id: { $in: slice } }, { session })),
  );
  for (const number of rest) if (!hidden.has(number)) links.set(number, null);
  return links;
}
