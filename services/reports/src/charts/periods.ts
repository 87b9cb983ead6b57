import type { ReportRequest } from "@lacewing/contracts";
import { invalid } from "@lacewing/contracts";
import type { QueryContext } from "@lacewing/query";
import { dayOf, readPeriod } from "@lacewing/query";
import type { TagReader } from "@lacewing/templating";

/** Whole days in the reader's zone. `first` and `last` are YYYY-MM-DD; `start` and `end` are instants, and `end` is exclusive. */
export interface Period {
  label: string;
  first: string;
  last: string;
  start: string;
  end: string;
  /** One that has not has no numbers, which is not the same as 0. */
  hasBegun: boolean;
}

type Interval = NonNullable<ReportRequest["interval"]>;

const DAY_MS = 86_400_000;
const MOST_PERIODS = 400;
/** Days up to which an interval is chosen by itself. */
const READABLE: [Interval, number][] = [
  ["day", 45],
  ["week", 370],
  ["month", 3_700],
];

const plusDays = (day: string, days: number): string =>
  new Date(Date.parse(day) + days * DAY_MS).toISOString().slice(0, 10);
export const daysBetween = (first: string, last: string): number => (Date.parse(last) - Date.parse(first)) / DAY_MS;

/** A week starts on Monday. */
function nextStart(day: string, interval: Interval): string {
  const date = new Date(day);
  if (interval === "day" || interval === "week")
    return plusDays(day, interval === "day" ? 1 : 7 - ((date.getUTCDay() + 6) % 7));
  return new Date(Date.UTC(date.getUTCFullYear(), interval === "month" ? date.getUTCMonth() + 1 : 12))
    .toISOString()
    .slice(0, 10);
}

export function periodsOf(
  { caller, now }: QueryContext,
  { from = "-90d", to = "today", interval }: Partial<ReportRequest>,
): Period[] {
  function read(field: string, value: string): { start: number; end: number } {
    const period = readPeriod(value.trim(), now.getTime(), caller.timeZone);
    if (!period) throw invalid("notADate", { field, value });
    return period;
  }
  const [first, last] = [
    dayOf(read("from", from).start, caller.timeZone),
    dayOf(read("to", to).end - 1, caller.timeZone),
  ];
  if (first > last) throw invalid("fromAfterTo", { field: "from", first, last });
  const step = interval ?? READABLE.find(([, most]) => daysBetween(first, last) <= most)?.[0] ?? "year";

  const periods: Period[] = [];
  const startOf = (day: string): string => new Date(read("to", day).start).toISOString();
  for (let day = first; day <= last; day = nextStart(day, step)) {
    if (periods.length === MOST_PERIODS) throw invalid("tooManyPeriods", { field: "interval", limit: MOST_PERIODS });
    const after = [nextStart(day, step), plusDays(last, 1)].sort()[0] ?? day;
    const label = day.slice(0, { day: 10, week: 10, month: 7, year: 4 }[step]);
    const start = periods.at(-1)?.end ?? startOf(day);
    periods.push({
      label,
      first: day,
      last: plusDays(after, -1),
      start,
      end: startOf(after),
      hasBegun: start <= now.toISOString(),
    });
  }
  return periods;
}

/** The labels alone do not tell that the first and last period can be cut short, nor whose days they are. */
export function describePeriods({ caller, words, times }: QueryContext & TagReader, periods: Period[]): string {
  return words.t("report.range", {
    first: times.date(periods[0]?.first ?? ""),
    last: times.date(periods.at(-1)?.last ?? ""),
    zone: caller.timeZone,
  });
}
