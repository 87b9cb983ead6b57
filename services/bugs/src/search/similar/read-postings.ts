import type { Filter } from "@lacewing/access";
import type { Database } from "@lacewing/service";
import { Bugs } from "../../bugs/bug-model.ts";

export const termIndex = { terms: 1, _id: -1, product: 1, restricted: 1 } as const;

/** The newest bugs that have a term. */
export interface Postings {
  open: number[];
  /** The caller may or may not see these. */
  restricted: number[];
  /** How many unrestricted bugs have the term. Estimated when there are more than were read. */
  frequency: number;
}

/** Index entries read for one suggestion. It is what keeps the time the same however many bugs there are. */
const BUDGET = 15_000;
const MOST_PER_TERM = 1_000;

/** Takes the bugs that were not read to have the term as often as the older half of those that were. */
function estimateFrequency(newestFirst: number[], oldest: number): number {
  const older = newestFirst.slice(newestFirst.length / 2);
  const [from = 0, to = 0] = [older.at(-1), older[0]];
  return newestFirst.length + (older.length / (to - from + 1)) * (from - oldest);
}

/** A restricted bug's number is negated, so that one list says both. */
function stagesFor(term: string, products: Filter, limit: number): object[] {
  const signed = { $cond: ["$restricted", { $subtract: [0, "$_id"] }, "$_id"] };
  return [
    { $match: { terms: term, ...products } },
    { $sort: { _id: -1 } },
    { $limit: limit },
    { $group: { _id: { $literal: term }, ids: { $push: signed } } },
  ];
}

/** Reads nothing but the index, in one round trip. What is hidden from the caller counts for no frequency. */
export async function readPostings(
  db: Database,
  terms: string[],
  products: Filter,
): Promise<{ total: number; byTerm: Map<string, Postings> }> {
  const bugs = Bugs(db).collection;
  const limit = Math.min(MOST_PER_TERM, Math.floor(BUDGET / terms.length));
  const [first = [], ...others] = terms.map((term) => stagesFor(term, products, limit));
  const unions = others.map((pipeline) => ({ $unionWith: { coll: bugs.name, pipeline } }));
  const [found, total, oldest] = await Promise.all([
    bugs.aggregate<{ _id: string; ids: number[] }>([...first, ...unions]).toArray(),
    bugs.estimatedDocumentCount(),
    bugs.findOne({}, { sort: { _id: 1 }, projection: { id: 1 } }),
  ]);

  const byTerm = found.map(({ _id: term, ids }): [string, Postings] => {
    const open = ids.filter((id) => id > 0);
    const frequency = ids.length < limit ? open.length : estimateFrequency(open, oldest?.id ?? 0);
    return [term, { open, restricted: ids.filter((id) => id < 0).map(Math.abs), frequency }];
  });
  return { total, byTerm: new Map(byTerm) };
}
