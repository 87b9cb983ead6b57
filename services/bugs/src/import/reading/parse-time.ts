import { fromLocalTime, type ImportOptions, isTimeZone } from "@lacewing/contracts";
import { type Note, Unreadable } from "../foreign-bug.ts";
import { readClock } from "./read-clock.ts";

/** Hours east of UTC. Names that several zones share, such as IST, are left for the person to settle. */
const ZONES: Record<string, number> = {
  ...{ Z: 0, UT: 0, UTC: 0, GMT: 0, WET: 0, WEST: 1, BST: 1, CET: 1, MET: 1, MEZ: 1, CEST: 2, MEST: 2, MESZ: 2 },
  ...{ EET: 2, EEST: 3, SAST: 2, HKT: 8, SGT: 8, AWST: 8, JST: 9, KST: 9, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11 },
  ...{ NZST: 12, NZDT: 13, NST: -3.5, NDT: -2.5, BRT: -3, BRST: -2, ADT: -3, AKST: -9, AKDT: -8, HST: -10 },
  ...{ EST: -5, EDT: -4, CST: -6, CDT: -5, MST: -7, MDT: -6, PST: -8, PDT: -7 },
};

const OFFSET = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?$/;

function hoursEastOf(zone: string): number | undefined {
  const [, sign, hours, minutes = 0] = OFFSET.exec(zone) ?? [];
  if (sign) return (sign === "-" ? -1 : 1) * (Number(hours) + Number(minutes) / 60);
  return Object.hasOwn(ZONES, zone) ? ZONES[zone] : undefined;
}

/** A time as an instant. `timeZone` settles one that has no offset. */
export function parseTime(text: string, { timeZone, dateOrder }: ImportOptions, note: Note): string {
  const { local: given, zone } = readClock(text, dateOrder);
  // Offsets cannot be worked out at the edges of the calendar, and no bug is that old or that young.
  if (given < "1001" || given >= "9999") throw new Unreadable("badTime", { value: text });
  // This makes 24:00 the next day's 00:00.
  const local = new Date(`${given}Z`).toISOString().slice(0, 19);
  if (zone.includes("/") && isTimeZone(zone)) return fromLocalTime(local, zone);
  const named = !OFFSET.test(zone) && hoursEastOf(zone.toUpperCase()) !== 0;
  if (timeZone && named) return fromLocalTime(local, timeZone);
  if (zone === "") note("warning", "noTimeZone");
  const hours = zone === "" ? 0 : hoursEastOf(zone.toUpperCase());
  if (hours === undefined) throw new Unreadable("unknownTimeZone", { value: text });
  return new Date(Date.parse(`${local}Z`) - hours * 3_600_000).toISOString();
}
