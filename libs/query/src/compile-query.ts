import type { Filter } from "@lacewing/access";
import { bindQuery } from "./meaning/bind-query.ts";
import type { QueryContext } from "./meaning/vocabulary.ts";
import { type Resolve, toFilter } from "./mongodb/to-filter.ts";
import { type Sort, toSort } from "./mongodb/to-sort.ts";
import type { Query } from "./syntax/tree.ts";

export interface CompiledQuery {
  /** Over stored bugs. It leaves visibility out: join it to `visibleBugs` with `$and`. */
  filter: Filter;
  sort: Sort;
}

/**
 * `resolve` is asked about words, history, attachments and links to other bugs. A service that lacks those answers
 * `{ _id: { $in: ids } }`, with the ids that `matchBugIds` gives for `printTerm(term)`.
 */
export async function compileQuery(query: Query, context: QueryContext & { resolve: Resolve }): Promise<CompiledQuery> {
  const [condition, sort] = [bindQuery(context, query.root), toSort(context, query.sort)];
  return { filter: await toFilter(condition, context.resolve), sort };
}
