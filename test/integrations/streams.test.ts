import { once } from "node:events";
import { get } from "node:http";
import { ops } from "@lacewing/contracts";
import fc from "fast-check";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { keepCollectingGarbage } from "../harness/collect-garbage.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, other, developer, manager, file;

beforeAll(async () => {
  ({ site, admin, customer, other, developer, manager, file } = await startTracker());
});

async function listAll(person, after) {
  const items = [];
  for (let cursor = after; ; ) {
    const page = await ok(person.get(`/events?after=${cursor}`));
    items.push(...page.items);
    cursor = page.cursor;
    if (!page.next) return items;
  }
}

const newest = async () => (await site.operator.client.call(ops.readNewestEvent, {})).position;

/** Its `response` is paused until `read` is called. */
async function connect({ token }, after) {
  const headers = { accept: "text/event-stream", authorization: `Bearer ${token}`, "last-event-id": after };
  const request = get(`${site.url}/api/v1/events`, { headers, agent: false });
  onTestFinished(() => request.destroy());
  const [response] = await once(request, "response");
  expect(response.statusCode).toBe(200);
  let text = "";
  const stream = {
    response: response.setEncoding("utf8").on("error", () => {}),
    read() {
      response.on("data", (chunk) => {
        text += chunk;
      });
      return stream;
    },
    heartbeats: () => text.match(/^:$/gm)?.length ?? 0,
    events: () => Array.from(text.matchAll(/^id: \d+\ndata: (.*)\n\n/gm), ([, json]) => JSON.parse(json)),
    summaries: () => stream.events().flatMap(({ data }) => data.bug?.summary ?? []),
  };
  return stream;
}

const open = async (person, after) => (await connect(person, after ?? (await newest()))).read();

/** Records the calls of an operation until the test ends. */
function callsOf({ subject }) {
  const calls = [];
  const subscription = site.operator.nats.subscribe(subject, {
    callback: (_error, message) => calls.push(message.json().input),
  });
  onTestFinished(() => subscription.unsubscribe());
  return calls;
}

test("readers who share a stream's work each get exactly what they get alone", async () => {
  const partner = await site.person("partner");
  const insider = await site.person("insider");
  await ok(admin.post("/groups", { name: "partners" }));
  await ok(admin.post("/groups", { name: "web team", productRoles: { WEB: "developer" } }));
  for (const login of ["partner", "mia", "admin"]) await ok(admin.put(`/groups/partners/members/${login}`));
  await ok(admin.put("/groups/web team/members/insider"));
  await ok(admin.post("/products", { key: "LAB", name: "Lab", visibility: "groups", groups: ["partners"] }));
  await ok(admin.post("/fields", { name: "formula", type: "text", products: ["LAB"] }));
  const start = await newest();

  const logins = fc.subarray(["pat", "olive", "partner"]);
  const bugs = [];
  const filings = fc.record({ product: fc.constantFrom("WEB", "LAB"), private: fc.boolean(), cc: logins });
  for (const given of fc.sample(filings, { seed: 15, numRuns: 8 })) {
    bugs.push((await file(manager, { ...given, fields: given.product === "LAB" ? { formula: "H2O" } : {} })).id);
  }
  const edits = fc.oneof(
    fc.record({ comment: fc.constant("A remark"), commentPrivate: fc.boolean() }),
    fc.record({ product: fc.constantFrom("WEB", "LAB") }),
    fc.record({ private: fc.boolean() }),
    fc.record({ groups: fc.subarray(["partners"]) }),
    fc.record({ cc: logins }),
    fc.record({ links: fc.nat(7) }),
  );
  for (const [place, edit] of fc.sample(fc.tuple(fc.nat(7), edits), { seed: 15, numRuns: 50 })) {
    const path = `/bugs/${bugs[place]}`;
    if (edit.comment) await ok(manager.post(`${path}/comments`, { text: edit.comment, private: edit.commentPrivate }));
    else if (edit.links === undefined) await ok(manager.patch(path, edit));
    else await ok(manager.patch(path, { dependsOn: bugs.slice(0, Math.min(place, edit.links)) }));
  }

  // Of each of these events, people who are not on its bug and have the same role see different things.
  const moved = await file(manager, { product: "LAB", fields: { formula: "NaCl" } });
  await ok(manager.patch(`/bugs/${moved.id}`, { product: "WEB" }));
  const olives = await file(other, { private: true });
  await ok(manager.patch(`/bugs/${moved.id}`, { dependsOn: [olives.id] }));

  const people = [customer, other, partner, insider, developer, manager, admin];
  const identities = people.map(({ id }) => site.operator.client.call(ops.actFor, { person: id }));
  const tokens = (await Promise.all(identities)).map(({ token }) => token);
  const alone = await Promise.all(people.map((person) => listAll(person, start)));
  expect(new Set(alone.map((events) => JSON.stringify(events))).size).toBeGreaterThan(4);
  // Whoever comes first makes the version that the others are given.
  for (const arrange of [(list) => list, (list) => list.toReversed()]) {
    const input = { after: start, until: await newest(), tokens: [...arrange(tokens), "no token", ""] };
    const { versions, selections, readers, hasMore } = await site.operator.client.call(ops.shareEvents, input);
    const shared = readers.map((place) => selections[place]?.map((each) => JSON.parse(versions[each].json)));
    expect(hasMore).toBe(false);
    expect(shared).toEqual([...arrange(alone), undefined, undefined]);
  }
});

test("forty streams of four people take one call for an event, and a private comment reaches only insiders", async () => {
  const bug = await file(developer);
  const people = [customer, other, developer, manager];
  const streams = await Promise.all(Array.from({ length: 40 }, (_, index) => open(people[index % 4])));
  const [lists, shares] = [callsOf(ops.listEvents), callsOf(ops.shareEvents)];
  const comment = (given) => ok(developer.post(`/bugs/${bug.id}/comments`, { text: "A remark", ...given }));
  const [hidden, shown] = [await comment({ private: true }), await comment()];

  const expected = streams.map((_, index) => (index % 4 < 2 ? [shown.id] : [hidden.id, shown.id]));
  await expect.poll(() => streams.map((each) => each.events().map(({ data }) => data.comment.id))).toEqual(expected);
  expect(lists).toEqual([]);
  expect(shares.length).toBeLessThanOrEqual(4);
  expect(streams.map((each) => each.heartbeats())).toEqual(streams.map(() => 1));
});

test("a right that is given or taken while a stream is open counts from the next event", async () => {
  const rita = await site.person("rita");
  const stream = await open(rita);
  const expected = [];
  for (const [index, role] of ["developer", "customer", "developer", "customer"].entries()) {
    await ok(admin.patch("/users/rita", { role }));
    await file(developer, { summary: `Private ${index}`, private: true });
    await file(developer, { summary: `Public ${index}` });
    expected.push(...(role === "developer" ? [`Private ${index}`] : []), `Public ${index}`);
    await expect.poll(stream.summaries).toEqual(expected);
  }
  await ok(admin.patch("/users/rita", { disabled: true }));
  await file(developer, { summary: "Too late" });
  await expect.poll(() => stream.response.complete).toBe(true);
  expect(stream.summaries()).toEqual(expected);
});

test("a reader who does not read is sent no more and holds up nobody, and later gets all in order", async () => {
  const names = Array.from({ length: 30 }, (_, index) => `links${index}`);
  for (const name of names) await ok(admin.post("/fields", { name, type: "url" }));
  const fields = Object.fromEntries(names.map((name) => [name, `https://example.test/${"a".repeat(1_900)}`]));
  const bug = await file(developer, { fields });
  const start = await newest();
  const [idle, keen] = [await connect(other, start), await open(customer, start)];
  const shares = callsOf(ops.shareEvents);
  // Together these events are more than the sockets between the two ends hold.
  const summaries = Array.from({ length: 220 }, (_, index) => `Summary ${index}`);
  for (const summary of summaries) await ok(developer.patch(`/bugs/${bug.id}`, { summary }));
  await expect.poll(keen.summaries, { interval: 500 }).toEqual(summaries);
  expect([shares[0].tokens.length, shares.at(-1).tokens.length]).toEqual([2, 1]);

  const late = await open(developer, start);
  idle.read();
  await ok(developer.patch(`/bugs/${bug.id}`, { summary: "Last" }));
  for (const stream of [idle, late])
    await expect.poll(stream.summaries, { interval: 500 }).toEqual([...summaries, "Last"]);
}, 120_000);

test("a quiet stream has its heartbeat although garbage is collected, and then a revoked key ends it", async () => {
  keepCollectingGarbage();
  const key = await ok(customer.post("/keys", { name: "tool" }));
  const [kept, revoked] = [await open(customer), await open({ token: key.key })];
  await ok(customer.delete(`/keys/${key.id}`));
  await expect.poll(kept.heartbeats).toBe(2);
  await expect.poll(() => revoked.response.complete).toBe(true);
});

test("a stream that cannot begin gets its problem", async () => {
  const accept = "text/event-stream";
  await failure(site.api().get("/events", undefined, { accept }), 401, "signInNeeded");
  expect((await customer.get("/events", undefined, { accept, "last-event-id": "x" })).status).toBe(400);
});
