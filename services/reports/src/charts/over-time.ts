import type { ReportRequest } from "@lacewing/contracts";
import type { QueryNode } from "@lacewing/query";
import { dayOf, termOf } from "@lacewing/query";
import type { Table } from "./count-bugs.ts";
import type { Period } from "./periods.ts";
import { daysBetween, periodsOf } from "./periods.ts";
import type { Selection } from "./selection.ts";

const noTotals = { row: false, column: false };
const within = (name: string, { first, last }: Period): QueryNode[] => [
  termOf(name, first, ">="),
  termOf(name, last, "<="),
];

/** How many times at a path fall before the first period, and then in each. */
async function countTimes(selection: Selection, periods: Period[], path: string): Promise<number[]> {
  const boundaries = ["", ...periods.slice(0, 1).map(({ start }) => start), ...periods.map(({ end }) => end)];
  const rows = await selection.aggregate<{ _id: string; count: number }>([
    ...(path.includes(".") ? [{ $unwind: "$reopenings" }] : []),
    { $match: { [path]: { $lt: boundaries.at(-1) } } },
    { $bucket: { groupBy: `$${path}`, boundaries } },
  ]);
  return boundaries
    .slice(0, -1)
    .map((start) => rows.reduce((sum, { _id, count }) => (_id === start ? sum + count : sum), 0));
}

/** A bug counts as closed when it last was. */
export async function openedAndClosed(selection: Selection, periods: Period[]): Promise<Table> {
  const { words } = selection.context;
  const [opened, closed] = await Promise.all([
    countTimes(selection, periods, "createdAt"),
    countTimes(selection, periods, "closedAt"),
  ]);
  return {
    heading: words.t("report.heading.period"),
    columns: [words.t("report.opened"), words.t("report.closed")],
    rows: periods.map((period, index) => ({
      label: period.label,
      cells: [
        selection.cell(opened[index + 1] ?? 0, ...within("created", period)),
        selection.cell(closed[index + 1] ?? 0, ...within("closed", period)),
      ],
    })),
    totals: noTotals,
  };
}

/** The bugs that were open as each period ended. One that has yet to begin has no number. */
export async function openOverTime(selection: Selection, periods: Period[]): Promise<Table> {
  const { words, now } = selection.context;
  const signs = Object.entries({ createdAt: 1, closedAt: -1, "reopenings.closedAt": -1, "reopenings.reopenedAt": 1 });
  const moves = await Promise.all(
    signs.map(async ([path, sign]) => (await countTimes(selection, periods, path)).map((count) => count * sign)),
  );
  const movedIn = (index: number): number => moves.reduce((sum, counts) => sum + (counts[index] ?? 0), 0);
  let open = movedIn(0);
  const rows = periods.map(({ last, start }, index) => {
    open += movedIn(index + 1);
    return { label: last, cells: [selection.cell(start > now.toISOString() ? null : open, termOf("openon", last))] };
  });
  return { heading: words.t("report.heading.day"), columns: [words.t("filter.open")], rows, totals: noTotals };
}

/** From a milestone's first bug to its date, beside the straight way from the most that were open down to none. */
export async function burndown(selection: Selection, request: ReportRequest, due: string | undefined): Promise<Table> {
  const { context } = selection;
  const firsts = await selection.aggregate<{ first: string }>([
    { $group: { _id: null, first: { $min: "$createdAt" } } },
  ]);
  const today = dayOf(context.now.getTime(), context.caller.timeZone);
  const from = request.from ?? firsts.map(({ first }) => first).sort()[0] ?? today;
  const table = await openOverTime(
    selection,
    periodsOf(context, { ...request, from, to: request.to ?? (due && due > today ? due : today) }),
  );
  const most = Math.max(...table.rows.map(({ cells }) => cells[0]?.value ?? 0));
  const peak = table.rows.find(({ cells }) => cells[0]?.value === most)?.label;
  if (!due || !peak || due <= peak) return table;

  const ideal = (day: string): number =>
    Math.round((10 * most * Math.max(0, daysBetween(day, due))) / daysBetween(peak, due)) / 10;
  return {
    ...table,
    columns: [...table.columns, context.words.t("report.ideal")],
    rows: table.rows.map(({ label, cells }) => ({
      label,
      cells: [...cells, { value: label < peak ? null : ideal(label), q: null }],
    })),
  };
}

/** Days from filing to the last closing, for the bugs that were closed in each period. */
export async function timeToResolve(selection: Selection, periods: Period[]): Promise<Table> {
  const { words } = selection.context;
  const boundaries = [...periods.slice(0, 1).map(({ start }) => start), ...periods.map(({ end }) => end)];
  const took = { $subtract: [{ $toDate: "$closedAt" }, { $toDate: "$createdAt" }] };
  const buckets = await selection.aggregate<{ _id: string; took: number[] }>([
    { $match: { closedAt: { $gte: boundaries[0], $lt: boundaries.at(-1) } } },
    { $bucket: { groupBy: "$closedAt", boundaries, output: { took: { $push: took } } } },
  ]);
  const rows = periods.map((period) => {
    const sorted = buckets.flatMap((bucket) => (bucket._id === period.start ? bucket.took : [])).sort((a, b) => a - b);
    const daysAt = (share: number): number | null => {
      const ms = sorted[Math.ceil(share * sorted.length) - 1];
      return ms === undefined ? null : Math.round(ms / 8_640_000) / 10;
    };
    const cells = [daysAt(0.5), daysAt(0.9), sorted.length].map((value) =>
      selection.cell(value, ...within("closed", period)),
    );
    return { label: period.label, cells };
  });
  const columns = ["median", "slowest", "closed"].map((name) => words.t(`report.${name}`));
  return { heading: words.t("report.heading.period"), columns, rows, totals: { row: false, column: true } };
}
