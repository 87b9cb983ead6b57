import type { ReportCell, ReportRequest } from "@lacewing/contracts";
import { invalid } from "@lacewing/contracts";
import type { QueryNode } from "@lacewing/query";
import { dayOf, readPeriod, termOf } from "@lacewing/query";
import type { Table } from "./count-bugs.ts";
import { type Milestone, productLimitsOf, readMilestone } from "./milestones.ts";
import { openOverTime, type Peak, peakOf, type TimedSelection } from "./over-time.ts";
import { daysBetween, describePeriods, type Period, periodsOf } from "./periods.ts";
import type { Selection } from "./selection.ts";

type Context = Selection["context"];

interface Column {
  label: string;
  cells: ReportCell[];
}

/** When each milestone's first bug was filed. One that has none of the selected bugs is missing. */
async function firstFilings(selection: Selection): Promise<{ _id: string; first: string }[]> {
  return selection.aggregate([{ $group: { _id: "$milestone", first: { $min: "$createdAt" } } }]);
}

/** By default from the first bug to the last of the dates, or to today once they have passed. */
function periodsFor(context: Context, request: ReportRequest, filings: string[], milestones: Milestone[]): Period[] {
  const now = context.now.getTime();
  const { timeZone } = context.caller;
  const today = dayOf(now, timeZone);
  const dates = milestones.flatMap(({ option }) => option.date ?? []);
  const to = request.to ?? [today, ...dates].sort().at(-1) ?? today;
  const first = filings.toSorted()[0] ?? context.now.toISOString();
  const end = readPeriod(to.trim(), now, timeZone)?.end;
  const start = end !== undefined && end <= Date.parse(first) ? to : first;
  return periodsOf(context, { ...request, from: request.from ?? start, to });
}

/** The straight way from the most that were open down to none on the date. Undefined if the date is not after that. */
function idealOf(periods: Period[], peak: Peak | undefined, due: string): ReportCell[] | undefined {
  if (!peak || due <= peak.day) return undefined;
  return periods.map(({ last }) => {
    const tenths = (10 * peak.open * Math.max(0, daysBetween(last, due))) / daysBetween(peak.day, due);
    return { value: last < peak.day ? null : Math.round(tenths) / 10, q: null };
  });
}

async function columnsOf(selection: TimedSelection, periods: Period[], due?: string | null): Promise<Column[]> {
  const { words } = selection.context;
  const open = (await openOverTime(selection, periods)).rows.flatMap(({ cells }) => cells);
  const ideal = due ? idealOf(periods, await peakOf(selection), due) : undefined;
  return [
    { label: words.t("filter.open"), cells: open },
    ...(ideal ? [{ label: words.t("report.ideal"), cells: ideal }] : []),
  ];
}

/** `terms` are what its cells' queries need besides the selection's own to find no other milestone's bugs. */
function partFor(selection: Selection, { option }: Milestone, terms: QueryNode[]): TimedSelection {
  return {
    context: selection.context,
    aggregate: (stages) => selection.aggregate([{ $match: { milestone: option.id } }, ...stages]),
    cell: (value, ...own) => selection.cell(value, ...terms, ...own),
  };
}

function describeMilestone({ words, times }: Context, { option, product }: Milestone): string {
  const values = { of: product.name, name: option.name };
  return option.date
    ? words.t("report.milestoneDue", { ...values, day: times.date(option.date) })
    : words.t("report.milestoneOf", values);
}

/**
 * A milestone's open bugs, beside the straight way to its date. Where the request leaves open whose milestone of that
 * name it means, each product that has such bugs gets columns of its own.
 */
export async function burndown(
  context: Context,
  root: QueryNode,
  among: (...terms: QueryNode[]) => Promise<Selection>,
  request: ReportRequest,
): Promise<Table> {
  if (!request.milestone) throw invalid("required", { field: "milestone" });
  const { name, product, candidates } = readMilestone(context, root, request.milestone);
  if (product && candidates.length === 0) {
    const names = context.catalog.optionsOf("milestone", product.id).map((each) => each.name);
    throw invalid("noSuchValue", { field: "milestone", value: name, count: names.length, values: names.join(", ") });
  }
  const selection = await among(termOf("milestone", name));
  const filings = (await firstFilings(selection)).filter(({ _id }) =>
    candidates.some(({ option }) => option.id === _id),
  );
  const withBugs = candidates.filter(({ option }) => filings.some(({ _id }) => _id === option.id));
  const milestones = withBugs.length > 0 ? withBugs : candidates;
  const firsts = filings.map(({ first }) => first);
  const periods = periodsFor(context, request, firsts, milestones);

  const limits = productLimitsOf(context, root);
  const columns: Column[] = milestones.length === 0 ? await columnsOf(selection, periods) : [];
  for (const milestone of milestones) {
    const { id, key, name: of } = milestone.product;
    const isInQuery = limits.some((ids) => ids.length === 1 && ids[0] === id);
    const part = partFor(selection, milestone, isInQuery ? [] : [termOf("product", key)]);
    for (const { label, cells } of await columnsOf(part, periods, milestone.option.date)) {
      const shown = milestones.length > 1 ? context.words.t("report.columnOf", { of, name: label }) : label;
      columns.push({ label: shown, cells });
    }
  }

  return {
    caption: [...milestones.map((each) => describeMilestone(context, each)), describePeriods(context, periods)].join(
      " · ",
    ),
    milestones: milestones.map((each) => ({
      product: each.product.key,
      name: each.option.name,
      date: each.option.date ?? null,
    })),
    heading: context.words.t("report.heading.day"),
    columns: columns.map(({ label }) => label),
    rows: periods.map(({ last }, index) => ({
      label: last,
      cells: columns.flatMap(({ cells }) => cells[index] ?? []),
    })),
    totals: { row: false, column: false },
  };
}
