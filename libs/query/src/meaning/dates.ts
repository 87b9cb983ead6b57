import { LRUCache } from "lru-cache";

/** A stretch of time in milliseconds since 1970; `end` is exclusive. */
export interface Period {
  start: number;
  end: number;
  /** Written as a distance from now, such as `-7d`. */
  relative: boolean;
}

const HOUR_MS = 3_600_000;
const DAY_MS = 24 * HOUR_MS;
const unitsMs: Record<string, number> = { h: HOUR_MS, d: DAY_MS, w: 7 * DAY_MS, m: 30 * DAY_MS, y: 365 * DAY_MS };
const namedDays = new Map([
  ["yesterday", -1],
  ["today", 0],
  ["tomorrow", 1],
]);
const [EARLIEST, LATEST] = [Date.UTC(1000, 0), Date.UTC(9999, 0)];

/** Making one takes far longer than using it, and a chart asks for each of its periods. */
const offsetFormats = new LRUCache<string, Intl.DateTimeFormat>({
  max: 100,
  memoMethod: (timeZone) => new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" }),
});

/** What the zone's clocks show at an instant, as if that were UTC. */
function clockAt(instant: number, timeZone: string): number {
  const zone = offsetFormats.memo(timeZone).format(instant);
  const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(zone) ?? [];
  return instant + (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/** A time that the clocks show twice means the first. One that they skip means as long after the change. */
function instantAt(clock: number, timeZone: string): number {
  const withOffsetAt = (instant: number): number => clock - (clockAt(instant, timeZone) - instant);
  const beforeChange = withOffsetAt(clock - DAY_MS);
  const afterChange = withOffsetAt(clock + DAY_MS);
  return [beforeChange, afterChange].find((instant) => clockAt(instant, timeZone) === clock) ?? beforeChange;
}

/** As YYYY-MM-DD. */
export function dayOf(instant: number, timeZone: string): string {
  return new Date(clockAt(instant, timeZone)).toISOString().slice(0, 10);
}

/** The clock's start and end of a year, month, day or minute. */
function readCalendar(text: string): [number, number] | undefined {
  const [, year, month, day, time] = /^([1-8]\d{3})(?:-(\d\d)(?:-(\d\d)(?:T(\d\d:\d\d))?)?)?$/.exec(text) ?? [];
  const start = new Date(`${year}-${month ?? "01"}-${day ?? "01"}T${time ?? "00:00"}Z`);
  if (!year || Number.isNaN(start.getTime()) || !start.toISOString().startsWith(text)) return undefined;
  if (day) return [start.getTime(), start.getTime() + (time ? 60_000 : DAY_MS)];
  return [start.getTime(), Date.UTC(Number(year), Number(month ?? 12))];
}

export function readPeriod(text: string, now: number, timeZone: string): Period | undefined {
  const [, amount, unit = ""] = /^([+-]\d{1,6})([hdwmy])$/.exec(text.toLowerCase()) ?? [];
  const isInstant = text.toLowerCase() === "now" || /^\d{4}-\d\d-\d\dT[\d:.]+(?:Z|[+-]\d\d:\d\d)$/.test(text);
  if (amount || isInstant) {
    const instant = /^\d/.test(text) ? Date.parse(text) : now + Number(amount ?? 0) * (unitsMs[unit] ?? 0);
    const start = Math.min(LATEST, Math.max(EARLIEST, instant));
    return Number.isNaN(start) ? undefined : { start, end: start + 1, relative: Boolean(amount) };
  }

  const ahead = namedDays.get(text.toLowerCase());
  const calendar = ahead === undefined ? text : dayOf(clockAt(now, timeZone) + ahead * DAY_MS, "UTC");
  const clock = readCalendar(calendar);
  return clock && { start: instantAt(clock[0], timeZone), end: instantAt(clock[1], timeZone), relative: false };
}
