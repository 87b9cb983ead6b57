import type { QueryNode } from "@lacewing/query";
import { dayOf, termOf } from "@lacewing/query";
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

/** What each of a bug's times does to the number of open bugs. */
const SIGNS = Object.entries({ createdAt: 1, closedAt: -1, "reopenings.closedAt": -1, "reopenings.reopenedAt": 1 });

const unwinding = (path: string): object[] => (path.includes(".") ? [{ $unwind: "$reopenings" }] : []);

/** How many times at a path fall before the first period, and then in each. */
async function countTimes(
  selection: TimedSelection,
  periods: Period[],
  path: string,
  time: unknown = `$${path}`,
): Promise<number[]> {
  const boundaries = ["", ...periods.slice(0, 1).map(({ start }) => start), ...periods.map(({ end }) => end)];
  const rows = await selection.aggregate<{ _id: string; count: number }>([
    ...unwinding(path),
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
  const moves = await Promise.all(
    SIGNS.map(async ([path, sign]) => {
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

export interface Peak {
  day: string;
  open: number;
}

/** The first day so far that ended with the most bugs open. Undefined if none ended with any. */
export async function peakOf(selection: TimedSelection): Promise<Peak | undefined> {
  const { now, caller } = selection.context;
  const moves = new Map<string, number>();
  async function addMoves(path: string, sign: number): Promise<void> {
    // Every zone's days begin on a quarter of an hour. MongoDB may not know the zone's name.
    const quarter = { $dateTrunc: { date: { $toDate: notBeforeFiling(path) }, unit: "minute", binSize: 15 } };
    const rows = await selection.aggregate<{ _id: Date; count: number }>([
      ...unwinding(path),
      { $match: { [path]: { $type: "string" } } },
      { $group: { _id: quarter, count: { $sum: 1 } } },
    ]);
    for (const { _id, count } of rows) {
      const day = dayOf(_id.getTime(), caller.timeZone);
      moves.set(day, (moves.get(day) ?? 0) + sign * count);
    }
  }
  await Promise.all(SIGNS.map(([path, sign]) => addMoves(path, sign)));

  const today = dayOf(now.getTime(), caller.timeZone);
  let peak: Peak | undefined;
  let open = 0;
  for (const day of [...moves.keys()].filter((each) => each <= today).sort()) {
    open += moves.get(day) ?? 0;
    if (open > (peak?.open ?? 0)) peak = { day, open };
  }
  return peak;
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
