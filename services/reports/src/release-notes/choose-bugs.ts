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
import { compileQuery, isSortable, parseQuery, printTerm, type Resolve, type SortKey } from "@lacewing/query";
import { closest } from "fastest-levenshtein";
import { Copies, withLongFields } from "../copy/copy-model.ts";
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

/** The numbers of the bugs that the notes are about, in order. */
export async function chooseBugs(
  { db, bus, copy }: Needs,
  viewer: Viewer,
  token: string | undefined,
  product: Product,
  request: Request,
): Promise<number[]> {
  const { root, sort: sortInQuery } = parseQuery(request.q);
  const milestone = milestoneOf(viewer, product, request.milestone);
  const [keys = [ascending("priority")]] = [sortKeysOf(viewer, product, request.sort), sortInQuery].filter(
    (each) => each.length > 0,
  );
  const resolve: Resolve = async (term) => {
    const { ids } = await bus.client.call(ops.matchBugIds, { q: `product:${product.key} ${printTerm(term)}` }, token);
    return { _id: { $in: ids } };
  };
  const query = { root, sort: [...keys, ascending("id")] };
  const { filter, sort } = await compileQuery(query, { ...viewer, now: new Date(), resolve });
  const asksForNothing =
    root.kind === "and" && root.parts.length === 0 && (request.q.trim() === "" || sortInQuery.length > 0);
  const scope: Filter = {
    product: product.id,
    ...(asksForNothing && { resolution: wellKnown.fixed }),
    ...(!request.restricted && { restricted: false }),
    ...(milestone && { milestone: milestone.id }),
  };

  await copy.upToDate({ product: product.id });
  const pipeline = [
    { $match: { $and: [scope, visibleBugs(viewer.caller, viewer.catalog)] } },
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
