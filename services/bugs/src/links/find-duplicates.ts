import { presentLink, type Viewer, visibleBugs } from "@lacewing/access";
import { type BugRecord, type LinkedBug, limits } from "@lacewing/contracts";
import { anyOf, type Database, readTogether } from "@lacewing/service";
import { bugCollection } from "../bugs/bug-model.ts";
import { asLink } from "../bugs/find-bug.ts";

/** Few bugs have duplicates, and the index tells which do without the cost of planning the filter for visibility. */
const originalsAmong = readTogether(
  (db, numbers: number[]) => bugCollection(db).distinct("duplicateOf", { duplicateOf: anyOf(numbers) }),
  (original, number) => original === number,
);

/** The duplicates of a bug that the viewer may see, oldest first. */
export async function findDuplicates(db: Database, { caller, catalog }: Viewer, bug: number): Promise<LinkedBug[]> {
  if ((await originalsAmong(db, bug)).length === 0) return [];
  const filter = { duplicateOf: bug, ...visibleBugs(caller, catalog) };
  const found = await bugCollection(db)
    .find<BugRecord>(filter, { projection: asLink, sort: { _id: 1 }, limit: limits.page })
    .toArray();
  return found.map((duplicate) => presentLink(catalog, duplicate));
}
