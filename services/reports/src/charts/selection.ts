import { visibleBugs } from "@lacewing/access";
import type { ReportCell } from "@lacewing/contracts";
import { ops } from "@lacewing/contracts";
import type { QueryContext, QueryNode } from "@lacewing/query";
import { conjunctsOf, join as joinNodes, printQuery } from "@lacewing/query";
import { driverCollection } from "@lacewing/service";
import type { TagReader } from "@lacewing/templating";
import { compileInRanges } from "../copy/compile-in-ranges.ts";
import { Copies, withLongFields } from "../copy/copy-model.ts";
import { asksOnlyTallied, isTallied, tallies } from "../copy/tallies.ts";
import type { Needs } from "../needs.ts";

/** The bugs that a report is about, as one person may see them. */
export interface Selection {
  context: QueryContext & TagReader;
  /** Whether the copy lacks some changes. */
  incomplete: boolean;
  /** Runs these stages over the bugs, in parts that hold no bug twice, and gives the rows of all parts. */
  aggregate<Row extends object>(stages: object[]): Promise<Row[]>;
  /** How many bugs have each combination of these expressions' values. A combination can come in several rows. */
  countBy<Values>(groupBy: Record<string, unknown>): Promise<{ _id: Values; count: number }[]>;
  /** A number that leads to those of the bugs for which these terms hold too. */
  cell(value: number | null, ...terms: QueryNode[]): ReportCell;
}

/** The query of a list that has just these bugs. */
function queryOf(nodes: QueryNode[]): string {
  const parts = conjunctsOf(joinNodes("and", nodes));
  const distinct = new Map(parts.map((part) => [printQuery({ root: part, sort: [] }), part]));
  const root = joinNodes("and", [...distinct.values()]);
  const q = printQuery({ root, sort: [] });
  // To a list, a lone word without quotes also means the bug that has it as its number, key or alias.
  return root.kind === "text" && !q.startsWith('"') ? `"${q.replaceAll("\\", "\\\\")}"` : q;
}

export async function select(
  needs: Needs,
  context: Selection["context"],
  token: string | undefined,
  root: QueryNode,
): Promise<Selection> {
  const match = async (q: string): Promise<number[]> =>
    (await needs.bus.client.call(ops.matchBugIds, { q }, token)).ids;
  const { filters } = await compileInRanges({ root, sort: [] }, context, match);
  const [filter = {}] = filters;
  const written = JSON.stringify(filter);
  const readsTexts = context.catalog.fields.some(
    ({ id, type }) => type === "longText" && written.includes(`fields.${id}`),
  );
  const { incomplete, trusted } = await needs.copy.upToDate(readsTexts ? {} : undefined);

  const visible = visibleBugs(context.caller, context.catalog);
  // Apart from the rest, the many unrestricted bugs need no more than an index.
  const [open, restricted] = [
    { restricted: false, product: visible.product },
    { $and: [{ restricted: true }, visible] },
  ];
  const copies = driverCollection(needs.db, Copies(needs.db).collection.name);
  async function inPart<Row extends object>(part: object, stages: object[]): Promise<Row[]> {
    const start = [{ $match: { ...part, ...trusted } }, ...(readsTexts ? [withLongFields] : [])];
    const rows: Row[][] = [];
    for (const each of filters)
      rows.push(await copies.aggregate<Row>([...start, { $match: each }, ...stages], { allowDiskUse: true }).toArray());
    return rows.flat();
  }
  const aggregate = async <Row extends object>(stages: object[]): Promise<Row[]> =>
    (await Promise.all([open, restricted].map((part) => inPart<Row>(part, stages)))).flat();

  return {
    context,
    incomplete,
    aggregate,
    async countBy<Values>(groupBy: Record<string, unknown>) {
      type Row = { _id: Values; count: number };
      const summing = (each: unknown): object => ({ $group: { _id: groupBy, count: { $sum: each } } });
      const canUseTallies = !incomplete && asksOnlyTallied(filter) && Object.values(groupBy).every(isTallied);
      if (!canUseTallies) return aggregate<Row>([summing(1)]);
      const wanted = { $match: { $and: [{ product: visible.product, count: { $gt: 0 } }, filter] } };
      const rows = [
        tallies(needs.db)
          .aggregate<Row>([wanted, summing("$count")])
          .toArray(),
        inPart<Row>(restricted, [summing(1)]),
      ];
      return (await Promise.all(rows)).flat();
    },
    cell: (value, ...terms) => ({
      value,
      q: value === null ? null : queryOf([root, ...terms]),
    }),
  };
}
