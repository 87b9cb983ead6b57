import { afterEach, expect, test, vi } from "vitest";
import { timesFor } from "./times.ts";

afterEach(() => vi.useRealTimers());

test("a relative time follows the clock, and is written in each reader's language", () => {
  const [english, german] = ["en", "de"].map((language) => timesFor(language, "UTC"));
  const readAt = (now, times = english) => {
    vi.setSystemTime(new Date(now));
    return times.relative("2026-03-01T12:00:00Z");
  };
  expect(readAt("2026-03-01T12:00:59Z")).toBe("now");
  expect(readAt("2026-03-01T12:03:00Z")).toBe("3 minutes ago");
  expect(readAt("2026-03-01T15:00:00Z")).toBe("3 hours ago");
  expect(readAt("2026-03-01T15:00:00Z", german)).toBe("vor 3 Stunden");
  expect(readAt("2026-03-01T09:00:00Z")).toBe("in 3 hours");
  expect(readAt("2026-03-04T12:00:00Z")).toBe("3 days ago");
  expect(readAt("2026-04-04T12:00:00Z")).toBe("Mar 1, 2026");
});
