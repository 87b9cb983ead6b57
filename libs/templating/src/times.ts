import type { TimeFormat } from "@lacewing/contracts";

import { LRUCache } from "lru-cache";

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
let formatters = 0;

const written = new LRUCache<string, string>({ max: 20_000 });

/** `Intl` takes longer over a list's times than all else that draws its rows, and the same times come again and again. */
function remembering<Value extends string | number>(write: (value: Value) => string): (value: Value) => string {
  const prefix = `${formatters++} `;
  return (value) => {
    let text = written.get(prefix + value);
    if (text === undefined) {
      text = write(value);
      written.set(prefix + value, text);
    }
    return text;
  };
}

function formatter(locale: string, options: Intl.DateTimeFormatOptions): (value: string) => string {
  const format = new Intl.DateTimeFormat(locale, options);
  return remembering((value: string) => format.format(new Date(value)));
}

function createTimes(language: string, timeZone: string, format: TimeFormat): Times {
  // Swedish writes dates as ISO 8601 does.
  const [locale, digits] = format === "iso" ? ["sv-SE", "2-digit" as const] : [language, undefined];
  const day = { year: "numeric", month: digits ?? "short", day: digits ?? "numeric" } as const;
  const hours =
    format === "12h"
      ? ({ hour: "numeric", hourCycle: "h12" } as const)
      : ({ hour: "2-digit", hourCycle: "h23" } as const);
  const clock = { ...day, ...hours, minute: "2-digit", timeZone } as const;
  const dayOfInstant = formatter(locale, { ...day, timeZone });
  const plainDay = formatter(locale, { ...day, timeZone: "UTC" });
  const withoutZone = formatter(locale, clock);
  const relativeFormat = new Intl.RelativeTimeFormat(language, { numeric: "auto" });
  const units = UNITS.map(([unit, size]) => ({
    size,
    write: remembering((count: number) => relativeFormat.format(count, unit)),
  }));
  const now = relativeFormat.format(0, "second");
  const date = (value: string): string => (value.length === 10 ? plainDay : dayOfInstant)(value);

  return {
    date,
    dateTime: formatter(locale, { ...clock, timeZoneName: "short" }),
    relative(instant) {
      if (format !== "relative") return withoutZone(instant);
      const ahead = Date.parse(instant) - Date.now();
      if (Math.abs(ahead) > MONTH_MS) return date(instant);
      const unit = units.find(({ size }) => Math.abs(ahead) >= size);
      return unit ? unit.write(Math.trunc(ahead / unit.size)) : now;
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
