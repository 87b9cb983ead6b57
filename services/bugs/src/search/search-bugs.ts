import type { Viewer } from "@lacewing/access";
import { canSeeField, viewBasics } from "@lacewing/access";
import type { BugList, BugRecord, ops, RequestOf } from "@lacewing/contracts";
import { type Field, invalid } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { findBug } from "../bugs/find-bug.ts";
import { presentBugs } from "../bugs/present-bugs.ts";
import { recordProperties } from "../bugs/read-records.ts";
import { countMatches } from "./count-matches.ts";
import { findPage, scanMatches } from "./find-matches.ts";
import { type Plan, planSearch } from "./plan-search.ts";

/** A number or a key may also follow the `is:open` that the list's box starts with. */
const REFERENCE = /^(?:is:open\s+(#?\d+|\w+-\d+)|([^\s"():]+))$/;

async function findNamed(db: Database, viewer: Viewer, q: string): Promise<BugRecord | undefined> {
  const [, afterOpen, reference = afterOpen] = REFERENCE.exec(q.trim()) ?? [];
  return reference ? (await findBug(db, viewer, reference))?.bug : undefined;
}

/** The bug that a query names matches it, besides those that mention the name. */
async function planWithNamed(db: Database, viewer: Viewer, q: string): Promise<[Plan, BugRecord | undefined]> {
  const [plan, named] = await Promise.all([planSearch(db, viewer, q), findNamed(db, viewer, q)]);
  return [named ? await planSearch(db, viewer, `${q} OR id:${named.id}`) : plan, named];
}

function fieldsNamed({ caller, catalog }: Viewer, names: string): Field[] {
  const fields = names.split(",").map((name) => {
    const field = catalog.findField(name);
    if (!field || !canSeeField(caller, catalog, field)) throw invalid("unknownField", { field: "only", value: name });
    return field;
  });
  return [...new Set(fields)];
}

/** Whether a bug has a custom field can hang on any other field, so those need the whole bug. */
function propertiesFor(fields: Field[] | undefined, { sort }: Plan): string[] {
  if (!fields || fields.some(({ custom }) => custom)) return recordProperties;
  const sortedBy = Object.keys(sort.order).map((path) => path.split(".")[0] ?? "");
  return [...viewBasics, "status", "product", "unseenEdits", ...sortedBy, ...fields.map(({ id }) => id)];
}

export async function searchBugs(
  db: Database,
  viewer: Viewer,
  { q, count, only, ...request }: RequestOf<typeof ops.searchBugs>,
): Promise<BugList> {
  const fields = only ? fieldsNamed(viewer, only) : undefined;
  const [plan, named] = await planWithNamed(db, viewer, q);
  const { items, next } = await findPage(db, plan, request, propertiesFor(fields, plan));
  const isWhole = next === null && !request.cursor;
  const [views, counted] = await Promise.all([
    presentBugs(db, viewer, items, fields),
    isWhole || count === "none"
      ? { total: items.length, totalIsExact: isWhole }
      : countMatches(db, plan, count === "capped" || (count === "auto" && plan.hasWords)),
  ]);
  return { items: views, next, ...counted, total: Math.max(counted.total, items.length), named: named?.key ?? null };
}

export async function matchBugIds(db: Database, viewer: Viewer, q: string): Promise<number[]> {
  const ids: number[] = [];
  for await (const batch of scanMatches(db, await planSearch(db, viewer, q))) ids.push(...batch.map(({ id }) => id));
  return ids;
}
