import type { ImportOptions } from "@lacewing/contracts";
import { isRealDay } from "../../editing/parse-item.ts";
import { Unreadable } from "../foreign-bug.ts";

export type DateOrder = NonNullable<ImportOptions["dateOrder"]>;

const LANGUAGES = "en de fr es it pt nl sv da nb fi pl cs hu ro tr ru uk zh".split(" ");
const monthKey = (name: string): string =>
  name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}]/gu, "");
let months: Map<string, number> | undefined;

function monthOf(name: string): number | undefined {
  months ??= new Map([
    ["mrz", 3],
    ["sept", 9],
    ...LANGUAGES.toReversed().flatMap((language) =>
      (["short", "long"] as const).flatMap((month) =>
        [undefined, "numeric" as const].flatMap((day) => {
          const format = new Intl.DateTimeFormat(language, { month, day, timeZone: "UTC" });
          return Array.from({ length: 12 }, (_, index): [string, number] => {
            const part = format.formatToParts(Date.UTC(2020, index, 15)).find(({ type }) => type === "month");
            return [monthKey(part?.value ?? ""), index + 1];
          });
        }),
      ),
    ),
  ]);
  return monthKey(name) ? months.get(monthKey(name)) : undefined;
}

/** In characters. */
const LONGEST_TIME = 100;
const CLOCK =
  /(?:T| |^)(上午|下午|午前|午後|오전|오후)? ?(\d\d?)[:h](\d\d)(?::(\d\d)(?:[.,]\d{1,12})?)? ?(?:([ap])\.? ?m\b\.?|Uhr|(上午|下午|午前|午後|오전|오후))? ?(.{0,40})$/i;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[T ]?(\d\d):?(\d\d):?(\d\d)?)? ?(\D.{0,40})?$/;
const SERIAL = /^[2-6]\d{4}([.,]\d+)?$/;

/** Spells out the forms that have no separators. A spreadsheet counts days from the end of 1899. */
function spelledOut(text: string): string {
  if (SERIAL.test(text))
    return new Date(Math.round((Number(text.replace(",", ".")) - 25_569) * 86_400) * 1_000).toISOString().slice(0, 19);
  const [, year, month, day, hour = "00", minute = "00", second = "00", zone = ""] = COMPACT.exec(text) ?? [];
  // As in "Mon Mar 02 09:00:00 UTC 2026".
  return year
    ? `${year}-${month}-${day} ${hour}:${minute}:${second} ${zone}`
    : text.replace(/^(.{0,40}?)( \d\d:\d\d:\d\d.{0,40}) (\d{4})$/, "$1 $3$2");
}

function split(given: string): { date: string; time: string; zone: string } {
  if (given.length > LONGEST_TIME) return { date: "", time: "", zone: "" };
  const text = spelledOut(given.normalize("NFKC").replace(/\s+/g, " ").trim());
  const match = CLOCK.exec(text);
  if (!match) return { date: text, time: "00:00:00", zone: "" };
  const [, before, hours = "", minutes, seconds = "00", latin, after, zone = ""] = match;
  const half = latin ?? before ?? after;
  const hour = half && Number(hours) <= 12 ? (Number(hours) % 12) + (/p|下|後|후/i.test(half) ? 12 : 0) : Number(hours);
  return { date: text.slice(0, match.index), time: `${String(hour).padStart(2, "0")}:${minutes}:${seconds}`, zone };
}

/** What a date says of its column's order: one of the two, or that it could be `either`, with slashes or `dotted`. */
export type DateHint = DateOrder | "either" | "dotted";

const NUMERIC = /^(?:\p{L}+\.?,? )?(\d\d?)([-./ ]) ?(\d\d?)[-./ ] ?(\d\d|\d{4})\b/u;

export function hintOf(text: string): DateHint | undefined {
  const [, first, separator, second] = NUMERIC.exec(split(text).date) ?? [];
  if (!first || Number(first) === Number(second)) return undefined;
  if (Number(first) > 12) return "dmy";
  return Number(second) > 12 ? "mdy" : separator === "." ? "dotted" : "either";
}

function dayOf(date: string, order: DateOrder | undefined): string {
  const numbers = date.match(/\d+/g) ?? [];
  // The last, since a weekday can be spelled like a month.
  const named =
    numbers.length === 2
      ? date
          .match(/\p{L}+/gu)
          ?.map(monthOf)
          .findLast(Boolean)
      : undefined;
  const [a = "", b = "", c = ""] = numbers;
  const isYearFirst = a.length === 4;
  const inOrder = isYearFirst ? [a, b, c] : order === "mdy" ? [c, a, b] : [c, b, a];
  const [year = "", ...rest] = named
    ? [isYearFirst ? a : b, String(named), isYearFirst ? b : a]
    : numbers.length === 3
      ? inOrder
      : [];
  return [
    year.length === 2 ? `${year < "70" ? 20 : 19}${year}` : year,
    ...rest.map((part) => part.padStart(2, "0")),
  ].join("-");
}

/** A time as `2027-01-31T14:30:00`, and what it says of its zone. */
export function readClock(text: string, order: DateOrder | undefined): { local: string; zone: string } {
  const { date, time, zone } = split(text);
  const day = dayOf(date, order);
  if (!isRealDay(day) || Number.isNaN(Date.parse(`${day}T${time}Z`)))
    throw new Unreadable("badTime", { value: text.slice(0, LONGEST_TIME) });
  return { local: `${day}T${time}`, zone };
}

export const hasNoHour = (text: string): boolean => split(text).time === "00:00:00";

export const parseDay = (text: string, order: DateOrder | undefined): string =>
  readClock(text, order).local.slice(0, 10);
