export interface Times {
  /** The day of an instant, or a day given as YYYY-MM-DD. */
  date(value: string): string;
  dateTime(instant: string): string;
  /** "3 hours ago", or the day once it is more than a month away. */
  relative(instant: string): string;
}

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["day", 86_400_000],
  ["hour", 3_600_000],
  ["minute", 60_000],
];
const MONTH_MS = 30 * 86_400_000;

const held = new Map<string, Times>();

function createTimes(language: string, timeZone: string): Times {
  const day = { year: "numeric", month: "short", day: "numeric" } as const;
  const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23", timeZoneName: "short" } as const;
  const dateFormat = new Intl.DateTimeFormat(language, { ...day, timeZone });
  const plainDateFormat = new Intl.DateTimeFormat(language, { ...day, timeZone: "UTC" });
  const dateTimeFormat = new Intl.DateTimeFormat(language, { ...day, ...clock, timeZone });
  const relativeFormat = new Intl.RelativeTimeFormat(language, { numeric: "auto" });
  const date = (value: string): string => (value.length === 10 ? plainDateFormat : dateFormat).format(new Date(value));

  return {
    date,
    dateTime: (instant) => dateTimeFormat.format(new Date(instant)),
    relative(instant) {
      const ahead = Date.parse(instant) - Date.now();
      if (Math.abs(ahead) > MONTH_MS) return date(instant);
      const [unit, size] = UNITS.find(([, ms]) => Math.abs(ahead) >= ms) ?? ["second", Number.POSITIVE_INFINITY];
      return relativeFormat.format(Math.trunc(ahead / size), unit);
    },
  };
}

/** How one person reads times. */
export function timesFor(language: string, timeZone: string): Times {
  const key = `${language} ${timeZone}`;
  const times = held.get(key) ?? createTimes(language, timeZone);
  held.set(key, times);
  return times;
}
