import { start } from "@lacewing/bugs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "./tracker.ts";

let developer, manager, file, replica;
beforeAll(async () => {
  const tracker = await startTracker();
  ({ developer, manager, file } = tracker);
  // With a second instance, writers meet in the database and not only in one process's queue.
  replica = await start(tracker.site.settings);
});
afterAll(() => replica.stop());

const fifty = Array.from({ length: 50 }, (_, index) => index + 1);

test("50 writers on one bug lose no comment and no history", async () => {
  const bug = await file(developer);
  await Promise.all(
    fifty.map((n) => {
      const [person, reference] = n % 2 ? [developer, bug.id] : [manager, bug.key];
      return ok(person.patch(`/bugs/${reference}`, { whiteboard: `w${n}`, comment: `c${n}` }));
    }),
  );
  const entries = (await ok(developer.get(`/bugs/${bug.id}/history`))).items.slice(1);
  expect(entries.map(({ comment }) => comment.text).sort()).toEqual(fifty.map((n) => `c${n}`).sort());
  expect(entries.map(({ comment }) => comment.number)).toEqual(fifty);
  const values = entries.map(({ changes }) => changes[0].to);
  expect(entries.map(({ changes }) => changes[0].from)).toEqual([null, ...values.slice(0, -1)]);
  expect(await ok(developer.get(`/bugs/${bug.id}`))).toMatchObject({
    revision: 51,
    commentCount: 50,
    whiteboard: values[49],
  });
});

test("50 writers on one product get no number or key twice, and a follower of the events misses none", async () => {
  let { cursor } = await ok(developer.get("/events?limit=1000"));
  const seen = [];
  async function follow() {
    const page = await ok(developer.get(`/events?after=${cursor}&limit=7`));
    seen.push(...page.items);
    cursor = page.cursor;
    return page.next;
  }
  let done = false;
  const filing = Promise.all(fifty.map(() => file(developer))).finally(() => {
    done = true;
  });
  while (!done) await follow();
  const filed = await filing;
  while (await follow());

  expect(new Set(filed.map(({ key }) => key)).size).toBe(50);
  expect(seen.map(({ data }) => data.bug.id).sort()).toEqual([...new Set(filed.map(({ id }) => id))].sort());
  expect(seen[0]).toMatchObject({ specversion: "1.0", type: "lacewing.bugs.bug.created", source: "/lacewing/bugs" });
  expect(seen[0].data.names[seen[0].data.bug.status]).toBe("UNCONFIRMED");
});
