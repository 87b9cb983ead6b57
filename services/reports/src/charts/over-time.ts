import type { QueryNode } from "@lacewing/query";
import { termOf } from "@lacewing/query";
import type { Table } from "./count-bugs.ts";
import type { Period } from "./periods.ts";
import { describePeriods } from "./periods.ts";
import type { Selection } from "./selection.ts";
import { medianOf, percentileOf } from "./statistics.ts";

export type TimedSelection = Pick<Selection, "context" | "aggregate" | "cell">;

const TENTH_OF_DAY_MS = 8_640_000;

const noTotals = { row: false, column: false };
const within = (name: string, { first, last }: Period): QueryNode[] => [
  termOf(name, first, ">="),
  termOf(name, last, "<="),
];

/** How many times at a path fall before the first period, and then in each. */
async function countTimes(
  selection: TimedSelection,
  periods: Period[],
  path: string,
  time: unknown = `$${path}`,
): Promise<number[]> {
  const boundaries = ["", ...periods.slice(0, 1).map(({ start }) => start), ...periods.map(({ end }) => end)];
  const rows = await selection.aggregate<{ _id: string; count: number }>([
    ...(path.includes(".") ? [{ $unwind: "$reopenings" }] : []),
    { $match: { [path]: { $lt: boundaries.at(-1) } } },
    { $bucket: { groupBy: time, boundaries, default: null } },
  ]);
  return boundaries
    .slice(0, -1)
    .map((start) => rows.reduce((sum, { _id, count }) => (_id === start ? sum + count : sum), 0));
}

/** An import can have a bug closed before its filing, as when the closing has a day and no time. It was never open. */
const notBeforeFiling = (path: string): object => ({ $max: [`$${path}`, "$createdAt"] });

/** A bug counts as closed when it last was. */
export async function openedAndClosed(selection: TimedSelection, periods: Period[]): Promise<Table> {
  const { context } = selection;
  const { words } = context;
  const [opened, closed] = await Promise.all([
    countTimes(selection, periods, "createdAt"),
    countTimes(selection, periods, "closedAt"),
  ]);
  const rows = periods.map((period, index) => {
    const countIn = (counts: number[]): number | null => (period.hasBegun ? (counts[index + 1] ?? 0) : null);
    return {
      label: period.label,
      cells: [
        selection.cell(countIn(opened), ...within("created", period)),
        selection.cell(countIn(closed), ...within("closed", period)),
      ],
    };
  });
  return {
    caption: describePeriods(context, periods),
    heading: words.t("report.heading.period"),
    columns: [words.t("report.opened"), words.t("report.closed")],
    rows,
    totals: noTotals,
  };
}

/** The bugs that were open as each period ended, or are now in the one that is running. */
export async function openOverTime(selection: TimedSelection, periods: Period[]): Promise<Table> {
  const { context } = selection;
  const { words } = context;
  const signs = Object.entries({ createdAt: 1, closedAt: -1, "reopenings.closedAt": -1, "reopenings.reopenedAt": 1 });
  const moves = await Promise.all(
    signs.map(async ([path, sign]) => {
      const counts = await countTimes(selection, periods, path, notBeforeFiling(path));
      return counts.map((count) => count * sign);
    }),
  );
  const movedIn = (index: number): number => moves.reduce((sum, counts) => sum + (counts[index] ?? 0), 0);
  let open = movedIn(0);
  const rows = periods.map(({ last, hasBegun }, index) => {
    open += movedIn(index + 1);
    return { label: last, cells: [selection.cell(hasBegun ? open : null, termOf("openon", last))] };
  });
  return {
    caption: describePeriods(context, periods),
    heading: words.t("report.heading.day"),
    columns: [words.t("filter.open")],
    rows,
    totals: noTotals,
  };
}

const inDays = (ms: number | undefined): number | null =>
  ms === undefined ? null : Math.round(ms / TENTH_OF_DAY_MS) / 10;

/** Days from filing to the last closing, for the bugs that were closed in each period. */
export async function timeToResolve(selection: TimedSelection, periods: Period[]): Promise<Table> {
  const { context } = selection;
  const { words } = context;
  const boundaries = [...periods.slice(0, 1).map(({ start }) => start), ...periods.map(({ end }) => end)];
  const took = { $subtract: [{ $toDate: notBeforeFiling("closedAt") }, { $toDate: "$createdAt" }] };
  const buckets = await selection.aggregate<{ _id: string; took: number[] }>([
    { $match: { closedAt: { $gte: boundaries[0], $lt: boundaries.at(-1) } } },
    { $bucket: { groupBy: "$closedAt", boundaries, output: { took: { $push: took } } } },
  ]);
  const rows = periods.map((period) => {
    const sorted = buckets.flatMap((bucket) => (bucket._id === period.start ? bucket.took : [])).sort((a, b) => a - b);
    const values = [inDays(medianOf(sorted)), inDays(percentileOf(sorted, 90)), sorted.length];
    return {
      label: period.label,
      cells: values.map((value) => selection.cell(period.hasBegun ? value : null, ...within("closed", period))),
    };
  });
  return {
    caption: describePeriods(context, periods),
    heading: words.t("report.heading.period"),
    columns: ["median", "slowest", "closed"].map((name) => words.t(`report.${name}`)),
    rows,
    totals: { row: false, column: true },
  };
}
