import { setImmediate as settle } from "node:timers/promises";
import { afterEach, expect, test, vi } from "vitest";
import { partyOf } from "./parties.ts";
import { createRateLimit } from "./rate-limit.ts";
import { createSlots } from "./slots.ts";
import { createTurns } from "./turns.ts";

afterEach(() => vi.useRealTimers());

function takeAll(slots, party) {
  let taken = 0;
  while (slots.take(party, 1)) taken++;
  return taken;
}

test("a party may borrow every free slot, yet others get their shares, until those fill the instance", () => {
  const slots = createSlots(8);
  expect(["a", "b", "c", "d", "e"].map((party) => takeAll(slots, party))).toEqual([8, 2, 2, 2, 0]);
  slots.giveBack("b", 1);
  expect(["a", "e"].map((party) => takeAll(slots, party))).toEqual([0, 1]);
});

test("a party's many requests wait for each other, in order, and another's waits for none of them", async () => {
  vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] });
  const turns = createTurns();
  const begun = new Map();
  for (const name of ["a1", "a2", "a3", "a4", "a5", "a6", "b1"]) {
    turns.take(name[0]).then((end) => begun.set(name, end));
  }
  await settle();
  expect([...begun.keys()]).toEqual(["a1", "a2", "b1"]);

  begun.get("b1")();
  begun.get("a1")();
  await settle();
  expect([...begun.keys()].slice(3)).toEqual(["a3"]);

  // Turns that never end are over after a while, and leave room for only one.
  vi.advanceTimersByTime(1_000);
  for (let turn = 0; turn < 5; turn++) await settle();
  expect([...begun.keys()].slice(4)).toEqual(["a4"]);
});

test("a party that is alone gets more turns at once while they are quick", async () => {
  vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] });
  const turns = createTurns();
  const ends = [];
  for (let request = 0; request < 100; request++) turns.take("a").then((end) => ends.push(end));
  const atOnce = [];
  for (let round = 0; round < 5; round++) {
    await settle();
    atOnce.push(ends.length);
    for (const end of ends.splice(0)) end();
  }
  expect(atOnce).toEqual([2, 4, 8, 16, 16]);
});

test("a party cannot pile up work that never ends", async () => {
  vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] });
  const turns = createTurns();
  const ends = [];
  for (let request = 0; request < 50; request++) turns.take("a").then((end) => ends.push(end));
  for (let second = 0; second < 20; second++) {
    vi.advanceTimersByTime(1_000);
    for (let turn = 0; turn < 5; turn++) await settle();
  }
  expect(ends).toHaveLength(6);
  ends[0]();
  await settle();
  expect(ends).toHaveLength(7);
});

test("the rate limit says how long to wait, and then lets the party in again", () => {
  let now = 0;
  const count = createRateLimit(2, () => now);
  count("a");
  now = 20_500;
  count("a");
  expect(() => count("a")).toThrow(expect.objectContaining({ status: 429, extra: { retryAfter: 40 } }));
  count("b");
  now += 40_000;
  count("a");
});

test("the addresses of one IPv6 network are one party", () => {
  const at = (ip) => partyOf({ ip }, null);
  expect(at("2001:db8:0:1::1")).toBe(at("2001:db8:0:1:ffff::2"));
  expect(at("2001:db8:0:1::1")).not.toBe(at("2001:db8:0:2::1"));
  expect(at("::ffff:192.0.2.1")).toBe(at("192.0.2.1"));
  expect(at("192.0.2.1")).not.toBe(at("192.0.2.2"));
});
