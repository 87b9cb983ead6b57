import type { TimeFormat } from "@lacewing/contracts";

export interface Times {
  /** The day of an instant, or a day given as YYYY-MM-DD. */
  date(value: string): string;
  dateTime(instant: string): string;
  /** "3 hours ago", or the day once it is more than a month away; unless the person chose exact times. */
  relative(instant: string): string;
}

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
];
const MONTH_MS = 30 * 86_400_000;

const held = new Map<string, Times>();

function createTimes(language: string, timeZone: string, format: TimeFormat): Times {
  // Swedish writes dates as ISO 8601 does.
  const [locale, digits] = format === "iso" ? ["sv-SE", "2-digit" as const] : [language, undefined];
  const day = { year: "numeric", month: digits ?? "short", day: digits ?? "numeric" } as const;
  const hours =
    format === "12h"
      ? ({ hour: "numeric", hourCycle: "h12" } as const)
      : ({ hour: "2-digit", hourCycle: "h23" } as const);
  const clock = { ...day, ...hours, minute: "2-digit", timeZone } as const;
  const dateFormat = new Intl.DateTimeFormat(locale, { ...day, timeZone });
  const plainDateFormat = new Intl.DateTimeFormat(locale, { ...day, timeZone: "UTC" });
  const clockFormat = new Intl.DateTimeFormat(locale, clock);
  const zonedFormat = new Intl.DateTimeFormat(locale, { ...clock, timeZoneName: "short" });
  const relativeFormat = new Intl.RelativeTimeFormat(language, { numeric: "auto" });
  const date = (value: string): string => (value.length === 10 ? plainDateFormat : dateFormat).format(new Date(value));

  return {
    date,
    dateTime: (instant) => zonedFormat.format(new Date(instant)),
    relative(instant) {
      if (format !== "relative") return clockFormat.format(new Date(instant));
      const ahead = Date.parse(instant) - Date.now();
      if (Math.abs(ahead) > MONTH_MS) return date(instant);
      const [unit, size] = UNITS.find(([, ms]) => Math.abs(ahead) >= ms) ?? ["second", Number.POSITIVE_INFINITY];
      return relativeFormat.format(Math.trunc(ahead / size), unit);
    },
  };
}

/** How one person reads times. */
export function timesFor(language: string, timeZone: string, format: TimeFormat = "relative"): Times {
  const key = `${language} ${timeZone} ${format}`;
  const times = held.get(key) ?? createTimes(language, timeZone, format);
  held.set(key, times);
  return times;
}
