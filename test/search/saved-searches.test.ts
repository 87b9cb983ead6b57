import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { savable } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { openPage } from "./reading-pages.ts";
import { keysOf, newGroup } from "./searching.ts";

let admin, developer, manager, file;
let count = 0;

beforeAll(async () => {
  const tracker = await startTracker({ smtp: false });
  ({ admin, developer, manager, file } = tracker);
  await newGroup(tracker.site, "staff", [admin, manager]);
  await newGroup(tracker.site, "team", [admin, manager, developer]);
  await ok(admin.post("/products", { key: "SKUNK", name: "Skunk project", groups: ["staff"] }));
  await ok(admin.post("/fields/component/values", { product: "SKUNK", name: "Skunkworks" }));
  await ok(admin.post("/fields/milestone/values", { product: "SKUNK", name: "Skunk 1" }));
  await ok(admin.post("/fields", { name: "skunkKind", type: "choice", products: ["SKUNK"], values: ["a", "b"] }));
  await ok(admin.post("/fields", { name: "skunkCause", type: "bug", products: ["SKUNK"] }));
  for (const priority of ["P1", "P2"]) {
    await file(admin, { priority });
    await file(admin, { priority, product: "SKUNK", component: "Skunkworks", fields: { skunkKind: "a" } });
  }
});

const share = (person, given) => ok(person.post("/searches", { name: `Shared ${++count}`, group: "team", ...given }));
const read = (person, { id }) => ok(person.get(`/searches/${id}`));

test("a member who cannot see one of a shared search's products gets their bugs, and nothing of it", async () => {
  const q = "product:WEB,SKUNK sort:skunkKind,priority";
  const search = await share(admin, { q, columns: ["summary", "skunkKind"] });
  expect(await ok(developer.put(`/searches/${search.id}/pin`))).toMatchObject({
    q: "product:WEB sort:priority",
    columns: ["summary"],
    unknownColumns: [],
  });
  const searches = await openPage(developer, "/searches");
  for (const list of [await searches.follow(search.name), await searches.navigate(search.name)]) {
    expect(list).toMatchObject({ status: 200, title: search.name, keys: ["WEB-1", "WEB-2"] });
    expect(list.body + searches.body).not.toMatch(/skunk/i);
  }
  expect(await read(manager, search)).toMatchObject({ q, columns: ["summary", "skunkKind"] });
});

test("any shared search finds for a member the author's bugs that they may see, and names nothing hidden", async () => {
  const term = fc.constantFrom(
    ...["priority:P1", "product:WEB", "product:WEB,SKUNK", 'product:"Skunk project"', "product was SKUNK"],
    ...["component:Skunkworks,General", "component:Skunkworks", 'milestone<="Skunk 1"', "skunkKind:a"],
    ...["skunkKind was a", "has:skunkKind", "no:skunkKind", "no:skunkKind,priority", "changed:skunkKind"],
    ...["id:SKUNK-1,WEB-2", "dependsOn:SKUNK-1", "skunkCause:WEB-1", "has:skunkCause"],
  );
  const { query } = fc.letrec((tie) => ({
    query: fc.oneof(
      { maxDepth: 3 },
      term,
      tie("query").map((part) => `-(${part})`),
      fc.tuple(tie("query"), fc.constantFrom(" ", " OR "), tie("query")).map((parts) => `(${parts.join("")})`),
    ),
  }));
  const search = await share(admin, { q: "" });
  const property = fc.asyncProperty(query, async (q) => {
    await ok(admin.patch(`/searches/${search.id}`, { q }));
    const seen = (await read(developer, search)).q;
    expect(seen).not.toMatch(/skunk/i);
    const all = await keysOf(admin, q);
    expect(await keysOf(developer, seen), seen).toEqual(all.filter((key) => key.startsWith("WEB")));
  });
  await fc.assert(property, { numRuns: 80, seed: 3 });
});

test("a hidden value stays hidden when it has been renamed or deleted", async () => {
  for (const name of ["Skunk old", "Skunk gone"])
    await ok(admin.post("/fields/component/values", { product: "SKUNK", name }));
  const search = await share(admin, { q: 'component:General,"Skunk old","Skunk gone"' });
  await ok(admin.patch("/fields/component/values/Skunk old", { product: "SKUNK", name: "Skunk new" }));
  await ok(admin.delete("/fields/component/values/Skunk gone?product=SKUNK"));
  expect((await read(developer, search)).q).toBe("component:General");
  expect((await read(admin, search)).q).toBe(search.q);
});

test("an author learns nothing from how their own search is read back", async () => {
  const q = "skunkKind was a OR dependsOn:SKUNK-1 OR id:SKUNK-1 OR skunkKind:";
  const columns = ["skunkKind", "nothing"];
  expect(await share(developer, { q, columns })).toMatchObject({ q, columns, unknownColumns: columns });
});

test("a member gets the login of a person whom the search names by address", async () => {
  const naming = (name) => `reporter:${name} flags:"review?(${name})" summary:a@example.test`;
  const search = await share(admin, { q: naming(manager.email) });
  expect((await read(developer, search)).q).toBe(naming("mia"));
});

test("an author who has lost a product can run their search, and renaming it keeps the product for the others", async () => {
  const search = await share(manager, { q: "product:WEB,SKUNK" });
  await ok(admin.delete("/groups/staff/members/mia"));
  await expect.poll(async () => (await read(manager, search)).q).toBe("product:WEB");
  await ok(manager.patch(`/searches/${search.id}`, { name: "Renamed", q: "product:WEB", columns: ["status"] }));
  expect(await read(admin, search)).toMatchObject({ name: "Renamed", q: "product:WEB,SKUNK" });
});

test("an address that names a hidden product among others gives the rest, and is told of like any unknown one", async () => {
  for (const path of ["/bugs", "/bugs/board"]) {
    const pageFor = (name) => openPage(developer, `${path}?q=product:WEB,${name} component:General,${name}works`);
    const hidden = await pageFor("SKUNK");
    expect(hidden).toMatchObject({ status: 200, q: "product:WEB component:General", keys: ["WEB-2", "WEB-1"] });
    expect(hidden.problem).toContain("“SKUNK, SKUNKworks”, which are unknown here");
    expect(hidden.text.replaceAll("SKUNK", "OTHER")).toBe((await pageFor("OTHER")).text);
  }
  expect((await developer.get("/bugs?q=product:WEB,SKUNK")).status).toBe(400);
});

test("another unknown value, or a retired field, is a mistake that leads to the search without it", async () => {
  await ok(admin.post("/fields", { name: "former", type: "text" }));
  const search = await share(admin, { q: "former:a OR P1 sort:former" });
  await ok(admin.patch("/fields/former", { retired: true }));
  for (const q of ["priority:P1,P9", "priority:nothing,P1", (await read(developer, search)).q]) {
    const list = await openPage(developer, `/bugs?${new URLSearchParams({ q })}`);
    expect(list.status).toBe(400);
    expect((await list.follow("priority:P1")).keys).toEqual(["WEB-1"]);
  }
});

test("a pinned search for all bugs is not taken for the list of all bugs", async () => {
  await ok(manager.post("/searches", { name: "Everything", q: "", pinned: true }));
  const all = await openPage(manager, "/bugs?q=");
  expect(all.title).toBe("Bugs");
  expect((await all.navigate("Everything")).title).toBe("Everything");
});

test.each([true, false])("a search (pinned: %s) that was sorted and narrowed is saved back", async (pinned) => {
  const name = `Mine ${++count}`;
  // One with the same query, which must not be taken for it.
  const twin = await ok(developer.post("/searches", { name: `A twin ${count}`, q: `id>0 id<${count}0`, pinned: true }));
  const search = await ok(developer.post("/searches", { name, q: twin.q, pinned, group: "team" }));
  const opened = await (await openPage(developer, "/searches")).follow(name);
  const sorted = await (await (await opened.follow("Priority")).follow("Board")).follow("Show as a list");
  const changed = await sorted.click("Priority", "P2");
  expect(changed.text).toContain(`Changed from the saved search “${name}”`);
  expect((await changed.follow("Discard changes")).title).toBe(name);

  const form = await changed.follow("Save changes");
  const saved = await savable(developer, `/searches/${search.id}`, form.body).save({ group: "team" });
  expect(await openPage(developer, saved.headers.get("location"))).toMatchObject({ title: name, keys: ["WEB-2"] });
  expect(await read(developer, search)).toMatchObject({
    q: `${twin.q} priority:P2 sort:priority`,
    pinned,
    group: "team",
  });
  expect((await read(developer, twin)).q).toBe(twin.q);
});

test("another's search can be changed and saved as one's own, and a private one is not named", async () => {
  const shared = await share(admin, { q: "" });
  const changed = await openPage(developer, `/bugs?q=P1&search=${shared.id}`);
  const offered = changed.links.map(({ text }) => text);
  expect(offered).toEqual(expect.arrayContaining(["Save search", "Discard changes"]));
  expect(offered).not.toContain("Save changes");

  const own = await ok(admin.post("/searches", { name: "Private plans", q: "" }));
  const guessed = await openPage(developer, `/bugs?q=P1&search=${own.id}`);
  expect(guessed.status).toBe(200);
  expect(guessed.body).not.toContain("Private plans");
});

test("an unknown column is told of by the list, its exports, an old link and the form that saves it", async () => {
  const address = "/bugs?q=&columns=key, summary,sevrity";
  const list = await openPage(developer, address);
  expect(list.text).toContain("Of the columns “key,summary,sevrity”, the 3rd is unknown");
  const mended = await list.follow("Show “severity” instead");
  expect(mended.body).toContain('data-column="severity"');
  expect(mended.text).not.toContain("unknown");
  expect((await developer.page(`${address}&ctype=csv`)).headers.get("lacewing-unknown-columns")).toBe("sevrity");
  expect((await openPage(developer, "/buglist.cgi?product=WEB&columnlist=bug_id,cf_none")).text).toContain(
    "no column “cf_none”",
  );

  const form = savable(developer, "/searches/new", (await list.follow("Save search")).body);
  const refused = await form.save({ name: "Typo" });
  expect(refused.status).toBe(400);
  expect(refused.body).toContain("There is no column “sevrity”; did you mean “severity”?");
  expect((await form.save({ name: "Typo", columns: "summary, severity" })).status).toBe(303);
});
