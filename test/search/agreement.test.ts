import { canSeeBug, canSeePart } from "@lacewing/access";
import { Catalog, Directory, itemsOf, ops, readField } from "@lacewing/contracts";
import { bindQuery, evaluate, parseQuery } from "@lacewing/query";
import fc from "fast-check";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { startSite } from "../harness/index.ts";
import { must, newProduct, pagedKeys, search, services } from "./searching.ts";

const seed = 20_260_101;
const { constantFrom: oneOf } = fc;
const word = oneOf("red", "green", "blue", "cyan", "pink", "teal", "grey");
const sentence = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join(" "));
const login = oneOf("dev", "ann", "bob");
const priority = oneOf("P1", "P2", "P3", "P4", "P5");
const status = oneOf("CONFIRMED", "IN_PROGRESS", "RESOLVED");

const story = fc.record({
  product: oneOf("WEB", "APP"),
  summary: sentence,
  description: sentence,
  priority,
  assignee: fc.option(login, { freq: 3 }),
  cc: fc.uniqueArray(login, { maxLength: 2 }),
  private: oneOf(false, false, true),
  whiteboard: fc.option(oneOf("Café", "cafe au lait", "a.b"), { freq: 3 }),
  deadline: fc.option(oneOf("2030-01-31", "2030-02-01"), { freq: 3 }),
  fields: fc.record({ cost: fc.option(fc.nat(4), { freq: 3 }), tags: fc.subarray(["x", "y", "z"]) }),
  statuses: fc.array(status, { maxLength: 2 }),
  comments: fc.array(fc.record({ by: login, text: sentence, private: fc.boolean() }), { maxLength: 2 }),
});

const written = (...parts) =>
  fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
const comparison = oneOf(":", "<", "<=", ">", ">=");
const term = fc.oneof(
  word,
  written('"', word, " ", word, '"'),
  written("priority", comparison, priority),
  written("status", oneOf(":", " was "), status),
  written(oneOf("assignee:", "cc:", "commenter:"), oneOf("me", "dev", "ann,bob")),
  written(oneOf("has:", "no:"), oneOf("assignee", "cc", "cost", "tags", "deadline", "comment", "whiteboard")),
  written("cost", comparison, fc.nat(4)),
  written("deadline", comparison, oneOf("2030-01", "2030-02-01")),
  written("whiteboard", oneOf(":", "="), oneOf("CAFE", "café", ".", "a.b")),
  oneOf("is:open", "is:closed", "is:private", "product:WEB", "tags:x", "tags:y,z", "updated>-1d", "id>20"),
);
const { query } = fc.letrec((tie) => ({
  query: fc.oneof(
    { maxDepth: 3 },
    term,
    written("-", tie("query")),
    written("(", tie("query"), oneOf(" ", " OR "), tie("query"), ")"),
  ),
}));

let site, people;

beforeAll(async () => {
  site = await startSite({ services, smtp: false });
  const { admin } = site;
  for (const key of ["WEB", "APP"]) await newProduct(site, key);
  await must(admin.post("/fields", { name: "cost", type: "number" }));
  await must(admin.post("/fields", { name: "tags", type: "multiChoice", values: ["x", "y", "z"] }));
  people = {
    dev: await site.person("dev", "developer"),
    ann: await site.person("ann", "customer", { productRoles: { WEB: "developer" } }),
    bob: await site.person("bob"),
  };
  for (const { statuses, comments, ...values } of fc.sample(story, { seed, numRuns: 50 })) {
    const { key } = await must(admin.post("/bugs", values));
    // Some of these are refused, by the workflow or because the bug is hidden. The stored result is what counts.
    for (const each of statuses) await admin.patch(`/bugs/${key}`, { status: each });
    for (const { by, ...comment } of comments) await people[by].post(`/bugs/${key}/comments`, comment);
  }
});

/** Answers a lookup by reading everything. */
function answer(caller, bug, entries, lookup) {
  const readable = entries.filter(
    ({ author, comment }) => comment && canSeePart(caller, bug.product, { author, private: comment.private }),
  );
  if (lookup.kind === "text") {
    const texts = [bug.summary, ...readable.map(({ comment }) => comment.text)];
    return texts.some((text) => ` ${text} `.includes(` ${lookup.text} `));
  }
  if (lookup.kind === "commenter")
    return readable.some((each) => each.sequence > 0 && lookup.people.includes(each.author));
  const changes = entries.flatMap((entry) => entry.changes).filter(({ field }) => field === lookup.field.id);
  const held = [...changes.map(({ from }) => from), readField(bug, lookup.field)].flatMap(itemsOf);
  return held.some((value) => lookup.values.includes(value));
}

test("a query returns what a plain evaluation in memory returns, in every order and page size", async () => {
  const db = await connectDatabase("bugs", site.settings.mongodbUrl);
  onTestFinished(() => db.close());
  const [bugs, entries] = await Promise.all(["bugs", "entries"].map((name) => db.collection(name).find().toArray()));
  const { client } = site.operator;
  const catalog = new Catalog(await client.call(ops.readCatalog, {}));
  const directory = new Directory(await client.call(ops.readDirectory, {}));
  const cost = (bug) => readField(bug, catalog.findField("cost"));
  const orders = {
    "": (a, b) => b.id - a.id,
    "sort:created": (a, b) => a.createdAt.localeCompare(b.createdAt) || a.id - b.id,
    "sort:-priority,id": (a, b) => b.priority.localeCompare(a.priority) || a.id - b.id,
    "sort:cost": (a, b) => (cost(a) ?? 99) - (cost(b) ?? 99) || b.id - a.id,
    "sort:-cost": (a, b) => (cost(b) ?? -1) - (cost(a) ?? -1) || b.id - a.id,
  };
  const sizes = new Set();

  await fc.assert(
    fc.asyncProperty(query, login, oneOf(...Object.keys(orders)), oneOf(9, 100), async (q, who, order, limit) => {
      const { caller } = await client.call(ops.actFor, { person: people[who].id });
      const condition = bindQuery({ caller, catalog, directory, now: new Date() }, parseQuery(q).root);
      const expected = bugs.filter((bug) => {
        const own = entries.filter((entry) => entry.bug === bug.id);
        return (
          canSeeBug(caller, catalog, bug) && evaluate(condition, bug, (lookup) => answer(caller, bug, own, lookup))
        );
      });
      sizes.add(expected.length);
      expect(await pagedKeys(people[who], `${q} ${order}`, limit)).toEqual(
        expected.sort(orders[order]).map(({ key }) => key),
      );
      expect((await must(search(people[who], q, { limit: 1 }))).total).toBe(expected.length);
    }),
    { seed, numRuns: 120 },
  );
  expect(sizes.size).toBeGreaterThan(25);
});
