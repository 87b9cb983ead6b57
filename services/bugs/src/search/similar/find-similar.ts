import { type Filter, seesEveryProduct, type Viewer, visibleBugs } from "@lacewing/access";
import type { BugRecord, ops, RequestOf } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { asRecord, Bugs } from "../../bugs/bug-model.ts";
import { type Profile, profileOf } from "./profile.ts";
import { rank, worthOf } from "./rank.ts";
import { type Postings, readPostings } from "./read-postings.ts";

const MOST_TERMS = 60;
/** How many bugs are scored in full. Restricted ones have places of their own, so hidden ones crowd out no other. */
const CANDIDATES = { open: 150, restricted: 50 };

/** A long report is looked up by the terms that it repeats, its summary's above all, and then by its first. */
function leadingTerms({ terms, weights }: Profile): Map<string, number> {
  const weighted = terms.map((term, index): [string, number] => [term, weights[index] ?? 1]);
  return new Map(weighted.sort((a, b) => b[1] - a[1]).slice(0, MOST_TERMS));
}

/** The bugs that share the most worth with the query, however often they repeat a term. */
function candidatesOf(
  byTerm: Map<string, Postings>,
  worths: Map<string, number>,
  kind: keyof typeof CANDIDATES,
): number[] {
  const shared = new Map<number, number>();
  for (const [term, postings] of byTerm) {
    const worth = worths.get(term) ?? 0;
    for (const id of postings[kind]) shared.set(id, (shared.get(id) ?? 0) + worth);
  }
  const best = [...shared].sort((a, b) => b[1] - a[1] || b[0] - a[0]).slice(0, CANDIDATES[kind]);
  return best.map(([id]) => id);
}

/** Goes by summaries and descriptions alone: never by comments, nor by which bugs are marked as duplicates. */
export async function findSimilar(
  db: Database,
  { caller, catalog }: Viewer,
  { summary, description, limit }: RequestOf<typeof ops.findSimilarBugs>,
): Promise<BugRecord[]> {
  const weights = leadingTerms(profileOf(summary, description));
  if (weights.size === 0) return [];
  const visible = visibleBugs(caller, catalog);
  // Checking each index entry's product adds half to the time.
  const products = seesEveryProduct(caller, catalog) ? {} : { product: visible.product };
  const { total, byTerm } = await readPostings(db, [...weights.keys()], products);
  const worths = new Map(
    [...byTerm].map(([term, { frequency }]) => [term, worthOf(weights.get(term) ?? 0, frequency, total)]),
  );

  function read<Shape extends object>(ids: number[], projection: object): Promise<Shape[]> {
    const filter: Filter = { _id: { $in: ids }, ...visible };
    return Bugs(db).collection.find<Shape>(filter, { projection, hint: "_id_", batchSize: 1_000 }).toArray();
  }
  const candidates = [...candidatesOf(byTerm, worths, "open"), ...candidatesOf(byTerm, worths, "restricted")];
  const profiles = await read<Profile & { id: number }>(candidates, { id: 1, terms: 1, weights: 1 });
  const best = rank(worths, profiles)
    .slice(0, limit)
    .map(({ id }) => id);
  return (await read<BugRecord>(best, asRecord)).sort((a, b) => best.indexOf(a.id) - best.indexOf(b.id));
}
