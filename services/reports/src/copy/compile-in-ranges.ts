import type { Filter } from "@lacewing/access";
import { compileQuery, printTerm, type QueryContext, type Resolve } from "@lacewing/query";
import { MOST_IN_QUERY } from "@lacewing/service";

type CompiledQuery = Awaited<ReturnType<typeof compileQuery>>;

export interface RangedQuery {
  /** Together they match the query's bugs, and no bug twice. There is at least one. */
  filters: Filter[];
  sort: CompiledQuery["sort"];
}

/** The place of the first number that is at least `wanted`. */
function placeOf(sorted: Float64Array, wanted: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((sorted[middle] as number) < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Compiles a query for the copy, which has no words or history: `match` gives the numbers of the bugs for such a term.
 * Where those are many, the query becomes several, each for a range of numbers that holds about `most` of them.
 */
export async function compileInRanges(
  query: Parameters<typeof compileQuery>[0],
  context: QueryContext,
  match: (term: string) => Promise<number[]>,
  most = MOST_IN_QUERY,
): Promise<RangedQuery> {
  const matches = new Map<string, Promise<Float64Array>>();
  function compileFor(from: number, before: number): Promise<CompiledQuery> {
    const resolve: Resolve = async (term) => {
      const text = printTerm(term);
      const asked = matches.get(text) ?? match(text).then((ids) => Float64Array.from(ids).sort());
      matches.set(text, asked);
      const ids = await asked;
      return { _id: { $in: Array.from(ids.subarray(placeOf(ids, from), placeOf(ids, before))) } };
    };
    return compileQuery(query, { ...context, resolve });
  }

  const { filter: whole, sort } = await compileFor(0, Number.POSITIVE_INFINITY);
  const lists = await Promise.all(matches.values());
  const all = Float64Array.from(lists.flatMap((ids) => Array.from(ids))).sort();
  if (all.length <= most) return { filters: [whole], sort };

  const starts = [0, ...new Set(all.filter((_, place) => place > 0 && place % most === 0))];
  const filters: Filter[] = [];
  for (const [place, from] of starts.entries()) {
    const before = starts[place + 1] ?? Number.POSITIVE_INFINITY;
    filters.push({ $and: [{ _id: { $gte: from, $lt: before } }, (await compileFor(from, before)).filter] });
  }
  return { filters, sort };
}
