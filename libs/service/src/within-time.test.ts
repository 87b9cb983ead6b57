import { getEventListeners } from "node:events";
import { expect, onTestFinished, test, vi } from "vitest";
import { keepCollectingGarbage } from "../../../test/harness/collect-garbage.ts";
import { TimeLimitError, withinTime } from "./within-time.ts";

const never = () => new Promise(() => {});

test("the limit fires although garbage is collected meanwhile, and tells the work why", async () => {
  keepCollectingGarbage(100);
  const reasons = [];
  const work = (signal) => {
    signal.addEventListener("abort", () => reasons.push(signal.reason));
    return never();
  };
  await expect(withinTime(0.5, work, new AbortController().signal)).rejects.toThrow("no answer within 0.5 s");
  expect(reasons).toEqual([expect.any(TimeLimitError)]);
});

test("stopping ends the wait, and work that comes later is not begun", async () => {
  const stopping = new AbortController();
  const waiting = withinTime(600, never, stopping.signal);
  stopping.abort(new Error("Stopping"));
  await expect(waiting).rejects.toThrow("Stopping");
  const late = vi.fn();
  await expect(withinTime(600, late, stopping.signal)).rejects.toThrow("Stopping");
  expect(late).not.toHaveBeenCalled();
});

test("a restart counts anew, and finished work leaves no timer or listener behind", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const stopping = new AbortController();
  let limit;
  const work = (signal, restart) => {
    limit = { signal, restart };
    return never();
  };
  const outcome = withinTime(10, work, stopping.signal).catch(String);
  vi.advanceTimersByTime(9_000);
  limit.restart(20);
  vi.advanceTimersByTime(19_000);
  expect(limit.signal.aborted).toBe(false);
  vi.advanceTimersByTime(1_000);
  expect(await outcome).toContain("within 20 s");

  limit.restart();
  expect(await withinTime(10, () => "done", stopping.signal)).toBe("done");
  expect(vi.getTimerCount()).toBe(0);
  expect(getEventListeners(stopping.signal, "abort")).toEqual([]);
});
