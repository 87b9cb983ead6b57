import type { Filter, Viewer } from "@lacewing/access";
import type { Lookup } from "@lacewing/query";
import type { Database } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { IdLists, TooManyIds } from "./id-lists.ts";
import { resolveLookup } from "./resolve-lookup.ts";

/** A filter that holds for all bugs, and how many numbers it lists. */
export interface Resolved {
  filter: Filter;
  ids: number;
}

/** The same for two terms that ask the same. */
export function identityOf(lookup: Lookup): string {
  return JSON.stringify(lookup, (name, value) => {
    if (name === "field") return value.id;
    return name === "fields" ? value.map(({ id }: { id: string }) => id) : value;
  });
}

async function resolveWithin(lists: IdLists, viewer: Viewer, lookup: Lookup): Promise<Resolved | undefined> {
  try {
    return { filter: await resolveLookup(lists, viewer, lookup), ids: lists.count };
  } catch (error) {
    if (error instanceof TooManyIds) return undefined;
    throw error;
  }
}

/** The filters of as many lookups as fit into `mostIds`. The others have to be judged with `bugsMatching`. */
export async function fitLookups(
  db: Database,
  viewer: Viewer,
  lookups: Lookup[],
  mostIds: number,
): Promise<Map<Lookup, Resolved>> {
  const byIdentity = new Map<string, Resolved | undefined>();
  const resolved = new Map<Lookup, Resolved>();
  let room = mostIds;
  for (const lookup of lookups) {
    const identity = identityOf(lookup);
    if (!byIdentity.has(identity)) byIdentity.set(identity, await resolveWithin(new IdLists(db, room), viewer, lookup));
    const found = byIdentity.get(identity);
    if (!found || found.ids > room) continue;
    room -= found.ids;
    resolved.set(lookup, found);
  }
  return resolved;
}

/** Those of these bugs for which a lookup holds. */
export async function bugsMatching(
  db: Database,
  viewer: Viewer,
  lookup: Lookup,
  among: number[],
  mostIds: number,
): Promise<number[]> {
  const most = among.length > 1 ? mostIds : Number.MAX_SAFE_INTEGER;
  const resolved = await resolveWithin(new IdLists(db, most, among), viewer, lookup);
  if (!resolved) {
    // These bugs link to very many others.
    const half = Math.ceil(among.length / 2);
    const first = await bugsMatching(db, viewer, lookup, among.slice(0, half), mostIds);
    return first.concat(await bugsMatching(db, viewer, lookup, among.slice(half), mostIds));
  }
  const filter: Filter = { _id: { $in: among }, $and: [resolved.filter] };
  const matching = Bugs(db).collection.find(filter, { projection: { id: 1 }, hint: "_id_" });
  return matching.map(({ id }): number => id).toArray();
}
