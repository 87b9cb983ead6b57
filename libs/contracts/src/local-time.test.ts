import { expect, test } from "vitest";
import { fromLocalTime, toLocalTime } from "./local-time.ts";

test.each([
  ["2027-01-15T12:00", "Europe/Berlin", "2027-01-15T11:00:00.000Z"],
  ["2027-03-28T03:30", "Europe/Berlin", "2027-03-28T01:30:00.000Z"],
  ["2027-03-28T01:30", "Europe/Berlin", "2027-03-28T00:30:00.000Z"],
  ["2027-01-01T00:00", "Asia/Kolkata", "2026-12-31T18:30:00.000Z"],
])("%s in %s is %s, and back", (local, zone, instant) => {
  expect(fromLocalTime(local, zone)).toBe(instant);
  expect(toLocalTime(instant, zone)).toBe(local);
});

test("what is no time comes back as it is", () => {
  expect(fromLocalTime("2027-02-30T10:00", "UTC")).toBe("2027-02-30T10:00");
});
