// What each report has to say, worked out bug by bug and day by day. It must import nothing of Lacewing's.
// A table is a list of rows: a label, then for each cell `{ value, ids }`, where `ids` are the bugs behind the number.
import { dueDates, productNames } from "./seeded-history.ts";

const DAY_MS = 86_400_000;
const calendars = new Map();

export function localDay(time, timeZone) {
  if (!calendars.has(timeZone)) calendars.set(timeZone, new Intl.DateTimeFormat("sv-SE", { timeZone }));
  return calendars.get(timeZone).format(time);
}

export const daysAfter = (day, count) => new Date(Date.parse(day) + count * DAY_MS).toISOString().slice(0, 10);
export const isOpen = (bug) => bug.times.length % 2 === 1;

const counted = (bugs) => ({ value: bugs.length, ids: bugs.map(({ id }) => id) });
const blank = { value: null };
const toTenths = (number) => Math.round(number * 10) / 10;

/** Each is a list of days. */
function periodsOf({ from, to, interval }) {
  const periods = [];
  for (let day = from; day <= to; day = daysAfter(day, 1)) {
    const starts = {
      day: true,
      week: new Date(day).getUTCDay() === 1,
      month: day.endsWith("-01"),
      year: day.endsWith("-01-01"),
    };
    if (day === from || starts[interval]) periods.push([]);
    periods.at(-1).push(day);
  }
  return periods;
}

const labelOf = (days, interval) => days[0].slice(0, { month: 7, year: 4 }[interval] ?? 10);
const isToCome = (days, zone) => days[0] > localDay(Date.now(), zone);
const closedIn = (bugs, days, zone) =>
  bugs.filter((bug) => !isOpen(bug) && days.includes(localDay(bug.times.at(-1), zone)));

function trend(bugs, zone, request) {
  return periodsOf(request).map((days) => {
    const opened = bugs.filter(({ times }) => days.includes(localDay(times[0], zone)));
    const cells = isToCome(days, zone) ? [blank, blank] : [counted(opened), counted(closedIn(bugs, days, zone))];
    return [labelOf(days, request.interval), ...cells];
  });
}

function open(bugs, zone, request) {
  return periodsOf(request).map((days) => {
    const wasOpen = ({ times }) => times.filter((time) => localDay(time, zone) <= days.at(-1)).length % 2 === 1;
    return [days.at(-1), isToCome(days, zone) ? blank : counted(bugs.filter(wasOpen))];
  });
}

function burndown(bugs, zone, request) {
  const own = bugs.filter(({ product, milestone }) => `${product}/${milestone}` === request.milestone);
  const rows = open(own, zone, request);
  const due = dueDates[request.milestone];
  // The ideal is the milestone's, whichever days are shown. It peaked on a day on which something happened to a bug.
  const days = [...new Set(own.flatMap(({ times }) => times.map((time) => localDay(time, zone))))].sort();
  const daily = days.flatMap((day) => open(own, zone, { from: day, to: day, interval: "day" }));
  const most = Math.max(0, ...daily.map(([, { value }]) => value));
  const [peakDay] = daily.find(([, { value }]) => value === most) ?? [];
  if (!due || most === 0 || due <= peakDay) return rows;
  const daysLeft = (day) => Math.max(0, Date.parse(due) - Date.parse(day)) / DAY_MS;
  const ideal = (day) => ({ value: toTenths((most * daysLeft(day)) / daysLeft(peakDay)) });
  return rows.map(([day, cell]) => [day, cell, day < peakDay ? blank : ideal(day)]);
}

function resolveTime(bugs, zone, request) {
  return periodsOf(request).map((days) => {
    const label = labelOf(days, request.interval);
    const closed = closedIn(bugs, days, zone);
    if (closed.length === 0) return [label, blank, blank, isToCome(days, zone) ? blank : counted([])];
    const took = closed.map(({ times }) => times.at(-1) - times[0]).sort((a, b) => a - b);
    let middle = took;
    while (middle.length > 2) middle = middle.slice(1, -1);
    const median = (middle[0] + middle.at(-1)) / 2;
    const nineInTen = took.find((limit) => 10 * took.filter((each) => each <= limit).length >= 9 * took.length);
    const inDays = (ms) => ({ ...counted(closed), value: Math.round((10 * ms) / DAY_MS) / 10 });
    return [label, inDays(median), inDays(nineInTen), counted(closed)];
  });
}

const labels = {
  status: (bug) => (isOpen(bug) ? "CONFIRMED" : "RESOLVED"),
  product: (bug) => productNames[bug.product],
  component: (bug) => bug.component,
  milestone: (bug) => bug.milestone ?? "None",
  priority: (bug) => bug.priority,
};

const ORDER = [
  ...["CONFIRMED", "RESOLVED", "App", "Security", "Web shop", "Cart", "Search", "1.0", "2.0", "P1", "P2", "P3"],
  ...["Under 7 days", "7 to 30 days", "30 to 90 days", "90 to 365 days", "Over 365 days", "None"],
];

function crossTable(bugs, rowOf, columnOf) {
  const split = (among, labelOfBug) => [
    ...ORDER.filter((label) => labelOfBug && bugs.some((bug) => labelOfBug(bug) === label)).map((label) => [
      label,
      among.filter((bug) => labelOfBug(bug) === label),
    ]),
    ["Total", among],
  ];
  return split(bugs, rowOf).map(([label, inRow]) => [label, ...split(inRow, columnOf).map(([, own]) => counted(own))]);
}

function ageOf({ times }) {
  const days = (Date.now() - times[0]) / DAY_MS;
  if (days < 7) return "Under 7 days";
  if (days < 30) return "7 to 30 days";
  if (days < 90) return "30 to 90 days";
  return days < 365 ? "90 to 365 days" : "Over 365 days";
}

const kinds = {
  counts: (bugs, _zone, { rows = "status", columns }) => crossTable(bugs, labels[rows], labels[columns]),
  age: (bugs, _zone, { columns }) => crossTable(bugs.filter(isOpen), ageOf, labels[columns]),
  trend,
  open,
  burndown,
  "resolve-time": resolveTime,
};

export const expectedTable = (bugs, zone, request) => kinds[request.kind](bugs, zone, request);

/** As a spreadsheet or a page shows it. */
export const asTexts = (table) =>
  table.map(([label, ...cells]) => [label, ...cells.map(({ value }) => String(value ?? ""))]);
