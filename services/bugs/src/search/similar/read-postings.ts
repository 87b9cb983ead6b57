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
const BUDGET = 20_000;
const MOST_PER_TERM = 2_000;

/** Reads nothing but the index, in one round trip. What is hidden from the caller counts for no frequency. */
export async function readPostings(db: Database, terms: string[], products: string[]) {
  const bugs = Bugs(db).collection;
  const limit = Math.min(MOST_PER_TERM, Math.floor(BUDGET / terms.length));
  const [first = [], ...others] = terms.map((term) => [
    { $match: { terms: term, product: { $in: products } } },
    { $sort: { _id: -1 } },
    { $limit: limit },
    {
      $group: {
        _id: { $literal: term },
        ids: { $push: { $cond: ["$restricted", { $subtract: [0, "$_id"] }, "$_id"] } },
      },
    },
  ]);
  const unions = others.map((pipeline) => ({ $unionWith: { coll: bugs.name, pipeline } }));
  const edge = async (direction: 1 | -1): Promise<number> =>
    (await bugs.findOne({}, { sort: { _id: direction }, projection: { id: 1 } }))?.id ?? 0;
  const [found, total, oldest, newest] = await Promise.all([
    bugs.aggregate<{ _id: string; ids: number[] }>([...first, ...unions]).toArray(),
    bugs.estimatedDocumentCount(),
    edge(1),
    edge(-1),
  ]);

  const byTerm = found.map(({ _id: term, ids }): [string, Postings] => {
    const open = ids.filter((id) => id > 0);
    const share = ids.length < limit ? 1 : (newest - Math.abs(ids.at(-1) ?? 0) + 1) / (newest - oldest + 1);
    return [term, { open, restricted: ids.flatMap((id) => (id < 0 ? -id : [])), frequency: open.length / share }];
  });
  return { total, byTerm: new Map(byTerm) };
}
