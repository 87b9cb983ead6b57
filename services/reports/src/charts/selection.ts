import { visibleBugs } from "@lacewing/access";
import type { ReportCell } from "@lacewing/contracts";
import { ops } from "@lacewing/contracts";
import type { QueryContext, QueryNode, Resolve } from "@lacewing/query";
import { compileQuery, join as joinNodes, printQuery, printTerm } from "@lacewing/query";
import type { TagReader } from "@lacewing/templating";
import { Copies, withLongFields } from "../copy/copy-model.ts";
import type { Needs } from "../needs.ts";

/** The bugs that a report is about, as one person may see them. */
export interface Selection {
  context: QueryContext & TagReader;
  /** Runs these stages over the bugs, in parts that hold no bug twice, and gives the rows of all parts. */
  aggregate<Row extends object>(stages: object[]): Promise<Row[]>;
  /** A number that leads to those of the bugs for which these terms hold too. */
  cell(value: number | null, ...terms: QueryNode[]): ReportCell;
}

export async function select(
  needs: Needs,
  context: Selection["context"],
  token: string | undefined,
  root: QueryNode,
): Promise<Selection> {
  const resolve: Resolve = async (term) => ({
    _id: { $in: (await needs.bus.client.call(ops.matchBugIds, { q: printTerm(term) }, token)).ids },
  });
  const { filter } = await compileQuery({ root, sort: [] }, { ...context, resolve });
  const written = JSON.stringify(filter);
  const readsTexts = context.catalog.fields.some(
    ({ id, type }) => type === "longText" && written.includes(`fields.${id}`),
  );
  await needs.copy.upToDate(readsTexts ? {} : undefined);

  const visible = visibleBugs(context.caller, context.catalog);
  // Apart from the rest, the many unrestricted bugs need no more than an index.
  const parts = [{ restricted: false, product: visible.product }, { $and: [{ restricted: true }, visible] }];
  return {
    context,
    async aggregate<Row extends object>(stages: object[]) {
      const pipelines = parts.map((part) => [
        { $match: part },
        ...(readsTexts ? [withLongFields] : []),
        { $match: filter },
        ...stages,
      ]);
      const rows = pipelines.map((pipeline) =>
        Copies(needs.db).collection.aggregate<Row>(pipeline, { allowDiskUse: true }).toArray(),
      );
      return (await Promise.all(rows)).flat();
    },
    cell: (value, ...terms) => ({
      value,
      q: value === null ? null : printQuery({ root: joinNodes("and", [root, ...terms]), sort: [] }),
    }),
  };
}
