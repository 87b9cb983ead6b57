import { Catalog, ops } from "@lacewing/contracts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { commonWords, rareWords } from "../bench/corpus.ts";
import { wordAt } from "../bench/made-up-text.ts";
import { seedBugs } from "../bench/seed-bugs.ts";
import { startSite } from "../harness/index.ts";
import { must, newProduct, search, services } from "./searching.ts";

const count = 2_000;
let site, sam, db;

beforeAll(async () => {
  site = await startSite({ services, smtp: false });
  for (const key of ["WEB", "APP", "SHOP"]) await newProduct(site, key);
  sam = await site.person("sam");
  db = await connectDatabase("bugs", site.settings.mongodbUrl);
  const catalog = new Catalog(await site.operator.client.call(ops.readCatalog, {}));
  await seedBugs(db, { count, catalog, people: [sam.id, ...Array.from({ length: 50 }, (_, n) => `person${n}`)] });
  await db.db.command({ profile: 2 });
});
afterAll(() => db?.close());

/** What MongoDB did on bugs, their entries and their events to answer a request. */
async function workFor(request) {
  const profile = db.collection("system.profile");
  const before = await profile.countDocuments();
  await must(request());
  const steps = (await profile.find().skip(before).toArray()).filter(({ ns }) =>
    /\.(bugs|entries|overflowWords|outbox)$/.test(ns),
  );
  expect(steps.length).toBeGreaterThan(0);
  return {
    plans: steps.map(({ planSummary }) => planSummary).join(),
    read: steps.reduce((sum, { docsExamined = 0 }) => sum + docsExamined, 0),
  };
}

test.each([
  "",
  "is:open",
  "is:open product:WEB",
  "is:open assignee:me",
  "requestee:me",
  "sort:-updated",
  "status was IN_PROGRESS",
  rareWords[0],
  commonWords[0],
  `is:open ${commonWords[0]}`,
])("the first page of “%s” comes from an index", async (q) => {
  const { plans, read } = await workFor(() => search(sam, q, { limit: 20, count: "none" }));
  expect(plans).not.toContain("COLLSCAN");
  expect(read).toBeLessThan(count / 10);
});

test.each([
  ["reading a bug", () => sam.get("/bugs/WEB-7")],
  ["a bug's page", () => sam.page("/bugs/7")],
  ["filing", () => sam.post("/bugs", { product: "WEB", summary: "One more" })],
  ["commenting", () => sam.post("/bugs/7/comments", { text: "And again" })],
  ["reading events", () => sam.get("/events")],
])("%s scans no collection", async (_, request) => {
  const { plans, read } = await workFor(request);
  expect(plans).not.toContain("COLLSCAN");
  expect(read).toBeLessThan(count / 10);
});

test("requests that share a query each get their own bug", async () => {
  const wanted = Array.from({ length: 40 }, (_, n) => 1 + (n % 30));
  const bugs = await Promise.all(wanted.map((id) => must(sam.get(`/bugs/${id}`))));
  expect(bugs.map(({ id }) => id)).toEqual(wanted);
  expect(new Set(bugs.map(({ description }) => description)).size).toBe(30);
  const [missing, ...byKey] = await Promise.all(
    ["WEB-99999", ...bugs.map(({ key }) => key)].map((key) => sam.get(`/bugs/${key}`)),
  );
  expect([missing.status, byKey.map(({ body }) => body)]).toEqual([404, bugs]);
});

test("counting by status, product or a word reads only restricted bugs", async () => {
  for (const q of ["is:closed", "is:closed product:WEB", "", wordAt(1), commonWords[0]]) {
    expect((await workFor(() => search(sam, q, { limit: 1 }))).read, q).toBeLessThan(count / 10);
  }
});

test("suggestions read no more than their candidates", async () => {
  const summary = [1, 2, 30, 400].map(wordAt).join(" ");
  expect((await workFor(() => sam.post("/similar-bugs", { summary }))).read).toBeLessThan(250);
});

test("a search with words counts up to 1,000, and further on request", async () => {
  expect(await must(search(sam, wordAt(1)))).toMatchObject({ total: 1_000, totalIsExact: false });
  const exact = await must(search(sam, wordAt(1), { count: "exact" }));
  expect(exact.totalIsExact).toBe(true);
  expect(exact.total).toBe((await must(sam.get(`/bug-ids?q=${wordAt(1)}`))).ids.length);
});

test("a long list repeats its header every 100 rows", async () => {
  const { body } = await sam.page("/bugs?q=&limit=250");
  expect(body.match(/data-row/g)).toHaveLength(250);
  expect(body.match(/class="headings"/g)).toHaveLength(3);
});
