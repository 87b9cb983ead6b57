import { createServer } from "node:http";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { startSite, temporaryFolder } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { ask } from "./asking.ts";

let site, admin, developer, file;
let count = 0;
beforeAll(async () => {
  ({ site, admin, developer, file } = await startTracker({
    services: serviceNames,
    env: { LACEWING_ALLOWED_ADDRESSES: "127.0.0.1" },
  }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
});

const addValue = (field, given) => ok(admin.post(`/fields/${field}/values`, given));
const rename = (path, name) => ok(admin.patch(path, { name }));

/** Saves a search, and gives a way to read it and the numbers of the bugs that it finds. */
async function save(q, more = {}) {
  const { id } = await ok(developer.post("/searches", { name: `Search ${++count}`, q, ...more }));
  const read = () => ok(developer.get(`/searches/${id}`));
  const found = async () =>
    (await ok(developer.get(`/bug-ids?q=${encodeURIComponent((await read()).q)}`))).ids.toSorted((a, b) => a - b);
  return { id, read, found };
}

test("a search keeps its meaning when a value's old name is given away, and a later one means the new value", async () => {
  await addValue("keywords", { name: "slow" });
  const old = await file(developer, { keywords: ["slow"] });
  const search = await save("!slow", { pinned: true });
  await rename("/fields/keywords/values/slow", "sluggish");
  expect((await search.read()).q).toBe("!slow");
  await developer.page("/");

  const question = await ask(admin, "/admin/keywords", { field: "keywords", name: "Slow" });
  expect(question.text).toMatch(/“Slow” is a former name of “sluggish”.*1 saved search of other people/);
  await question.yes();
  const fresh = await file(developer, { keywords: ["slow"] });
  const later = await save("keyword:slow");
  expect((await developer.page("/")).body).toContain("keywords%3Asluggish");
  await ok(developer.patch(`/searches/${search.id}`, { name: "Renamed", columns: ["status"] }));
  await rename("/fields/keywords/values/slow", "tardy");
  expect([await search.found(), await later.found()]).toEqual([[old.id], [fresh.id]]);
});

test("searches follow two values that swap names, and one that is then merged", async () => {
  await ok(admin.post("/fields", { name: "side", type: "choice", values: ["left", "right", "middle"] }));
  const [left, right] = [await file(developer, { side: "left" }), await file(developer, { side: "right" })];
  const searches = [await save("side:left"), await save("has:side -side:left"), await save("side was right")];
  for (const [from, to] of [
    ["left", "spare"],
    ["right", "left"],
    ["spare", "right"],
  ])
    await rename(`/fields/side/values/${from}`, to);
  const found = () => Promise.all(searches.map((search) => search.found()));
  expect(await found()).toEqual([[left.id], [right.id], [right.id]]);
  await ok(admin.post("/fields/side/values/right/merge", { into: "middle" }));
  expect(await found()).toEqual([[left.id], [right.id], [right.id]]);
});

test("a milestone's name that other products have too keeps its meaning in each", async () => {
  for (const product of ["WEB", "APP"]) await addValue("milestone", { product, name: "next" });
  const web = await file(developer, { milestone: "next" });
  const app = await file(developer, { product: "APP", milestone: "next" });
  const [everywhere, inWeb, inApp] = [
    await save("milestone:next"),
    await save("product:WEB milestone:next"),
    await save(":APP milestone:next"),
  ];
  const report = await ok(
    developer.post("/saved-reports", {
      name: "Down",
      report: { kind: "burndown", q: "product:WEB", milestone: "next" },
    }),
  );
  await rename("/fields/milestone/values/next?product=WEB", "1.0");
  await addValue("milestone", { product: "WEB", name: "next" });
  await file(developer, { milestone: "next" });
  expect(await everywhere.found()).toEqual([web.id, app.id]);
  expect([(await inWeb.read()).q, (await inApp.read()).q]).toEqual([
    "product:WEB milestone:1.0",
    ":APP milestone:next",
  ]);
  expect((await ok(developer.get(`/saved-reports/${report.id}`))).report.milestone).toBe("1.0");
});

test("a field's old name is followed in terms, sorting, columns and reports", async () => {
  await ok(admin.post("/fields", { name: "buyer", type: "text" }));
  const search = await save("buyer:nord has:buyer sort:-buyer", { columns: ["buyer"] });
  const report = await ok(
    developer.post("/saved-reports", { name: "Buyers", report: { kind: "counts", rows: "buyer", q: "no:buyer" } }),
  );
  await rename("/fields/buyer", "account");
  await ok(admin.post("/fields", { name: "buyer", type: "number" }));
  expect(await search.read()).toMatchObject({ q: "account:nord has:account sort:-account", columns: ["account"] });
  expect((await ok(developer.get(`/saved-reports/${report.id}`))).report).toMatchObject({
    rows: "account",
    q: "no:account",
  });
  expect(await ok(admin.get("/fields/account"))).not.toHaveProperty("pastNames");
});

test("products, groups and people are followed when they are renamed and others take their names", async () => {
  await ok(admin.post("/products", { key: "OLD", name: "Till" }));
  await ok(admin.post("/groups", { name: "crew" }));
  await site.person("kim", "developer");
  const search = await save('product:Till group:crew assignee:kim commenter:kim@example.test flag:"needinfo?(kim)"');
  await rename("/products/OLD", "Old till");
  await rename("/groups/crew", "old crew");
  await ok(admin.patch("/users/kim", { login: "lee", email: "lee@example.test" }));
  await ok(admin.post("/products", { key: "TILL", name: "New till" }));
  await ok(admin.post("/groups", { name: "crew" }));
  await site.person("kim", "customer");
  expect((await search.read()).q).toBe('product:OLD group:"old crew" assignee:lee commenter:lee flag:"needinfo?(lee)"');
  expect((await (await save("product:Till group:crew assignee:kim")).read()).q).toBe(
    "product:Till group:crew assignee:kim",
  );
});

test("a webhook goes on getting the bugs that it was made for", async () => {
  const subjects = [];
  const receiver = createServer(async (request, response) => {
    const chunks = [];
    for await (const chunk of request) chunks.push(chunk);
    subjects.push(JSON.parse(Buffer.concat(chunks).toString()).subject);
    response.end();
  });
  await new Promise((resolve) => receiver.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void receiver.close());
  await addValue("keywords", { name: "leak" });
  const hook = await ok(
    admin.post("/webhooks", { url: `http://127.0.0.1:${receiver.address().port}/`, q: "keyword:leak" }),
  );
  await rename("/fields/keywords/values/leak", "memory");
  await addValue("keywords", { name: "leak" });
  await file(developer, { keywords: ["leak"] });
  const meant = await file(developer, { keywords: ["memory"] });
  await expect.poll(() => subjects).toEqual([String(meant.id)]);
  expect((await ok(admin.get(`/webhooks/${hook.id}`))).q).toBe("keyword:memory");
});

test("searches mean the same on a site that has imported this one's export", { timeout: 120_000 }, async () => {
  const queriesOf = async (person) => (await ok(person.get("/searches"))).items.map(({ q }) => q);
  const path = join(temporaryFolder(), "site.jsonl");
  await site.cli(["export", path]);
  const other = await startSite({ services: serviceNames });
  await other.cli(["import", path]);
  await ok(other.admin.patch("/users/sam", { password: developer.password }));
  const { token } = await ok(other.api().post("/sessions", { login: "sam", password: developer.password }));
  const queries = await queriesOf(developer);
  expect(queries).toContain("keywords:sluggish");
  expect(await queriesOf(other.api(token))).toEqual(queries);
});
