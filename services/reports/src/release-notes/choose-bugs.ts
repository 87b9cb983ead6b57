import { type Filter, type Viewer, visibleBugs } from "@lacewing/access";
import {
  invalid,
  nameKey,
  ops,
  type Product,
  type RequestOf,
  releaseNoteSortKeys,
  wellKnown,
} from "@lacewing/contracts";
import { isSortable, parseQuery, type SortKey } from "@lacewing/query";
import { closest } from "fastest-levenshtein";
import { compileInRanges } from "../copy/compile-in-ranges.ts";
import { Copies, withLongFields } from "../copy/copy-model.ts";
import type { CopyState } from "../copy/keep-copy.ts";
import type { Needs } from "../needs.ts";

type Request = RequestOf<typeof ops.getReleaseNotes>;

const ascending = (name: string): SortKey => ({ name, descending: false });

function sortKeysOf({ catalog }: Viewer, product: Product, sort: string): SortKey[] {
  const given = sort
    .split(",")
    .map((key) => key.trim())
    .filter(Boolean);
  if (given.length > releaseNoteSortKeys)
    throw invalid("tooManySortKeys", { field: "sort", limit: releaseNoteSortKeys });
  const sortable = catalog.fieldsOf(product.id).filter(isSortable);
  return given.map((key) => {
    const name = key.replace(/^-/, "");
    if (nameKey(name) === "id" || sortable.some(({ id }) => id === catalog.findField(name)?.id)) {
      return { name, descending: key.startsWith("-") };
    }
    throw invalid("notSortable", {
      field: "sort",
      value: name,
      nearest: closest(name, ["id", ...sortable.map((each) => each.name)]),
    });
  });
}

export function milestoneOf(
  { catalog }: Viewer,
  product: Product,
  name: string,
): { id: string; name: string } | undefined {
  if (name.trim() === "") return undefined;
  const [found] = catalog.findOptions("milestone", name, product.id);
  if (found) return found;
  const names = catalog.optionsOf("milestone", product.id).map((each) => each.name);
  throw invalid("noSuchValue", { field: "milestone", value: name, count: names.length, values: names.join(", ") });
}

export interface Chosen extends CopyState {
  /** Of the bugs that the notes are about, in order. */
  numbers: number[];
}

export async function chooseBugs(
  { db, bus, copy }: Needs,
  viewer: Viewer,
  token: string | undefined,
  product: Product,
  request: Request,
): Promise<Chosen> {
  const { root, sort: sortInQuery } = parseQuery(request.q);
  const milestone = milestoneOf(viewer, product, request.milestone);
  const [keys = [ascending("priority")]] = [sortKeysOf(viewer, product, request.sort), sortInQuery].filter(
    (each) => each.length > 0,
  );
  const match = async (term: string): Promise<number[]> =>
    (await bus.client.call(ops.matchBugIds, { q: `product:${product.key} ${term}` }, token)).ids;
  const query = { root, sort: [...keys, ascending("id")] };
  const { filters, sort } = await compileInRanges(query, { ...viewer, now: new Date() }, match);
  const asksForNothing =
    root.kind === "and" && root.parts.length === 0 && (request.q.trim() === "" || sortInQuery.length > 0);
  const scope: Filter = {
    product: product.id,
    ...((request.fixed ?? asksForNothing) && { resolution: wellKnown.fixed }),
    ...(!request.restricted && { restricted: false }),
    ...(milestone && { milestone: milestone.id }),
  };

  const state = await copy.upToDate({ product: product.id });
  function sortedNumbers(filter: Filter): Promise<number[]> {
    const pipeline = [
      { $match: { $and: [scope, state.trusted, visibleBugs(viewer.caller, viewer.catalog)] } },
      withLongFields,
      { $match: filter },
      { $project: { ...Object.fromEntries(Object.keys(sort.order).map((path) => [path, 1])), ...sort.computed } },
      { $sort: sort.order },
      { $project: { _id: 1 } },
    ];
    return Copies(db)
      .collection.aggregate<{ _id: number }>(pipeline, { allowDiskUse: true })
      .map(({ _id }) => _id)
      .toArray();
  }
  const ranges: number[][] = [];
  for (const filter of filters) ranges.push(await sortedNumbers(filter));
  if (ranges.length === 1) return { ...state, numbers: ranges.flat() };
  // Each range is sorted only within itself.
  const matching = new Set(ranges.flat());
  return { ...state, numbers: (await sortedNumbers({})).filter((number) => matching.has(number)) };
}
