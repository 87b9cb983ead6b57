import { beforeAll, describe, expect, test } from "vitest";
import { previewAndImport } from "../import/uploads.ts";
import { openForm } from "./forms.ts";
import { failure, ok, startTracker } from "./tracker.ts";

let admin, customer, other, developer, manager, file;
beforeAll(async () => {
  ({ admin, customer, other, developer, manager, file } = await startTracker());
});

const addProduct = (key) => ok(admin.post("/products", { key, name: key }));
const addField = (product, given) => ok(admin.post("/fields", { products: [product], ...given }));
const edit = (bug, values, person = developer) => person.patch(`/bugs/${bug.id}`, values);

test("a field that was read at a later revision collides only with what came after that", async () => {
  const bug = await file(developer);
  await ok(edit(bug, { priority: "P1", severity: "major" }, manager));
  const mine = { priority: "P5", severity: "minor", revision: 1 };
  const problem = await failure(edit(bug, { ...mine, fieldRevisions: { priority: 2 } }), 409, "midAirCollision");
  expect(problem.fields).toEqual(["severity"]);
  await failure(edit(bug, { ...mine, fieldRevisions: { prioirty: 2 } }), 400, "noSuchField");
  await ok(edit(bug, { ...mine, fieldRevisions: { priority: 2, severity: 2 } }));
});

describe("a dependent field", () => {
  beforeAll(async () => {
    await addProduct("DEP");
    await addField("DEP", { name: "first", type: "boolean" });
    await addField("DEP", { name: "second", type: "boolean", shownWhen: { field: "first", values: [true] } });
    await addField("DEP", { name: "third", type: "boolean", shownWhen: { field: "second", values: [false] } });
    await addField("DEP", {
      name: "last",
      type: "number",
      required: true,
      shownWhen: { field: "third", values: [true] },
    });
    await addField("DEP", { name: "fixedIn", type: "text", shownWhen: { field: "resolution", values: ["FIXED"] } });
  });

  test("is shown, required and set only while its whole chain holds", async () => {
    const bug = await file(developer, { product: "DEP", last: "no number", third: true });
    expect(bug.fields).toEqual({ first: null });
    expect((await ok(edit(bug, { first: true }))).fields).toEqual({ first: true, second: null, third: null });
    await failure(edit(bug, { third: true }), 400, "required");
    expect((await ok(edit(bug, { last: 4, third: true }))).fields.last).toBe(4);
    expect((await ok(edit(bug, { last: null, first: false }))).fields).toEqual({ first: false });
  });

  test("takes a value when its condition follows from the same edit", async () => {
    const bug = await file(developer, { product: "DEP" });
    expect((await ok(edit(bug, { fixedIn: "2.1", status: "RESOLVED" }))).fields.fixedIn).toBe("2.1");
  });

  test("that does not apply to one bug of a bulk edit is reported", async () => {
    const bugs = [await file(developer, { product: "DEP", first: true }), await file(developer, { product: "DEP" })];
    const { items } = await ok(manager.patch("/bugs", { bugs: bugs.map(({ id }) => id), edit: { second: true } }));
    expect(items).toMatchObject([{ outcome: "changed" }, { problem: { code: "fieldDoesNotApply" } }]);
  });

  test("that someone else has hidden meanwhile collides", async () => {
    const bug = await file(developer, { product: "DEP", first: true });
    await ok(edit(bug, { first: false }, manager));
    expect((await failure(edit(bug, { second: true, revision: 1 }), 409, "midAirCollision")).fields).toEqual([
      "second",
    ]);
  });

  test("has no input for someone who cannot make it apply", async () => {
    const bug = await file(developer, { product: "DEP" });
    await ok(admin.patch("/fields/first", { retired: true }));
    const { body } = await developer.page(`/bugs/${bug.key}`);
    expect(body).toContain('name="fields.fixedIn"');
    expect(body).not.toMatch(/name="fields\.(second|third|last)"/);
  });
});

test("a required yes/no can be No", async () => {
  await addProduct("YES");
  await addField("YES", { name: "agreed", type: "boolean", required: true });
  expect((await file(developer, { product: "YES", agreed: false })).fields.agreed).toBe(false);
  const bug = await file(developer, { product: "YES", agreed: true });
  expect((await ok(edit(bug, { agreed: false }))).fields.agreed).toBe(false);
  const form = await openForm(developer, "/bugs/new?product=YES", "/bugs/new");
  expect((await form.save({ summary: "Unticked" })).status).toBe(303);
  expect((await ok(edit(await file(developer), { product: "YES" }))).product).toBe("YES");
});

test("a required assignee is the component's default, where it has one", async () => {
  await ok(admin.post("/fields/component/values", { product: "WEB", name: "Cart", defaultAssignee: "sam" }));
  await ok(admin.patch("/fields/assignee", { required: true }));
  const filed = await customer.post("/bugs", { product: "WEB", summary: "Staffed", component: "Cart" });
  const unstaffed = await customer.post("/bugs", { product: "WEB", summary: "Unstaffed", component: "General" });
  await ok(admin.patch("/fields/assignee", { required: false }));
  expect(filed.body.assignee).toBe("sam");
  expect(unstaffed.body).toMatchObject({ code: "required", field: "assignee" });
});

test("a move is described, and takes the new product's values alone and in bulk", async () => {
  await addProduct("APP");
  await addField("APP", { name: "build", type: "text", required: true });
  await ok(admin.post("/fields/component/values", { product: "APP", name: "Sync" }));
  const [one, two] = [await file(developer), await file(developer)];
  expect(await ok(developer.get(`/bugs/${one.id}/moves/APP`))).toMatchObject({
    fields: expect.arrayContaining(["build"]),
    choices: { component: ["General", "Sync"] },
    values: { component: "General", build: null },
  });
  expect((await other.get(`/bugs/${one.id}/moves/APP`)).status).toBe(403);
  const move = { product: "APP", component: "Sync", build: "7" };
  await failure(edit(one, { ...move, milestone: "none such" }), 400, "noSuchValue");
  expect(await ok(edit(one, move))).toMatchObject({ component: "Sync", fields: { build: "7" } });
  await ok(manager.patch("/bugs", { bugs: [two.id], edit: move }));
  expect(await ok(manager.get(`/bugs/${two.id}`))).toMatchObject({ product: "APP", component: "Sync" });
});

test("only someone who will see the bug can be asked, and an earlier question stays", async () => {
  const flags = { add: ["needinfo?(olive)"] };
  await failure(
    developer.post("/bugs", { product: "WEB", summary: "Hidden", private: true, flags, checkRequestees: true }),
    400,
    "requesteeCannotSee",
  );
  const sent = { product: "WEB", summary: "Hidden", private: "true", "flags.type": "needinfo", "flags.status": "?" };
  const refused = await developer.submit("/bugs/new", { ...sent, "was.flags": "[]", "flags.requestee": "olive" });
  expect([refused.status, refused.body.includes("olive cannot see")]).toEqual([400, true]);
  expect((await file(developer, { private: true, flags })).flags).toEqual(["needinfo?(olive)"]);
  const bug = await file(developer, { flags: ["review?(pat)"] });
  await failure(edit(bug, { flags, private: true }), 400, "requesteeCannotSee");
  await ok(edit(bug, { private: true }));
  expect((await ok(edit(bug, { flags, cc: ["olive"] }))).flags).toEqual(["review?(pat)", "needinfo?(olive)"]);
});

test("an original lists the duplicates that its reader may see", async () => {
  const original = await file(developer);
  const shown = await file(developer, { summary: "Seen by all" });
  const hidden = await file(developer, { summary: "For insiders", private: true });
  for (const bug of [shown, hidden]) await ok(edit(bug, { duplicateOf: original.id }));
  const keysFor = async (person) => (await ok(person.get(`/bugs/${original.id}`))).duplicates.map(({ key }) => key);
  expect(await keysFor(developer)).toEqual([shown.key, hidden.key]);
  expect(await keysFor(customer)).toEqual([shown.key]);
  const { body } = await customer.page(`/bugs/${original.key}`);
  expect(body).toContain("Seen by all");
  expect(body).not.toContain("For insiders");
  await ok(edit(shown, { status: "CONFIRMED" }));
  expect(await keysFor(customer)).toEqual([]);
});

test("a description is added with an edit, by those who may correct it, and both or neither are saved", async () => {
  const bug = await file(customer);
  await failure(edit(bug, { description: "Not mine" }, other), 403, "notYourComment");
  await failure(edit(bug, { description: "Early", severity: "none such" }, customer), 400, "noSuchValue");
  expect((await ok(customer.get(`/bugs/${bug.id}`))).description).toBe("");
  const saved = await ok(edit(bug, { description: "Steps", summary: "Better", revision: 1 }, customer));
  expect(saved).toMatchObject({ description: "Steps", summary: "Better" });
  await failure(edit(bug, { description: "Others", revision: 1 }, manager), 409, "midAirCollision");
  await ok(edit(bug, { description: "Steps", priority: "P1" }));
});

test("a bug that was not fixed has no tick in the tree, in a link or in its history", async () => {
  const dropped = await file(developer);
  await ok(edit(dropped, { status: "RESOLVED", resolution: "WONTFIX" }));
  await ok(edit(dropped, { status: "VERIFIED" }));
  const bug = await file(developer, { dependsOn: [dropped.id] });
  const looksOn = async (path) => (await customer.page(path)).body.match(/(?<=class="look )(done|verified|dropped)/g);
  for (const path of [`/bugs/${bug.key}/dependencies`, `/bugs/${bug.key}`, `/bugs/${dropped.key}`]) {
    expect(new Set(await looksOn(path)), path).toEqual(new Set(["dropped"]));
  }
  expect((await ok(customer.get(`/bugs/${bug.id}/dependencies`))).dependsOn[0].resolution).toBe("WONTFIX");
});

test("a comment is found on a page that long texts have pushed it to, and a private one by its readers only", async () => {
  const bug = await file(developer);
  for (let count = 0; count < 4; count++) await ok(edit(bug, { comment: "long ".repeat(39_000) }));
  const secret = await ok(developer.post(`/bugs/${bug.id}/comments`, { text: "Secret", private: true }));
  const { cursor } = await ok(customer.get(`/bugs/${bug.id}/comments/4/page`));
  const { history } = await ok(customer.get(`/bugs/${bug.id}/whole?cursor=${cursor}`));
  expect(history.items.map(({ comment }) => comment.number)).toEqual([4]);
  expect(await ok(developer.get(`/bugs/${bug.id}/comments/${secret.id}/page`))).toEqual({ cursor, number: null });
  await failure(customer.get(`/bugs/${bug.id}/comments/${secret.id}/page`), 404, "noSuchComment");
});

test("a correction that can no longer be saved is there to copy", async () => {
  await addProduct("OLD");
  const bug = await file(developer, { product: "OLD" });
  const { id } = await ok(developer.post(`/bugs/${bug.id}/comments`, { text: "First" }));
  const form = await openForm(developer, `/bugs/${bug.key}/comments/${id}`);
  await ok(admin.patch("/products/OLD", { readOnly: true }));
  expect((await form.save({ text: "Second thoughts" })).body).toContain("Second thoughts</textarea>");
});

test("what an import left in a line of text or in a list of addresses is not changed by being sent back", async () => {
  const xml = `<bugzilla><bug><bug_id>900</bug_id><short_desc>Imported</short_desc><product>Legacy</product>
    <component>Core</component><bug_status>NEW</bug_status><reporter>pat@example.com</reporter>
    <creation_ts>2020-01-01 10:00:00 +0000</creation_ts><status_whiteboard>one&#10;two</status_whiteboard>
    <see_also>https://example.com/a b</see_also></bug></bugzilla>`;
  await previewAndImport(admin, { "bugs.xml": xml });
  const before = await ok(manager.get("/bugs/900"));
  expect(before.seeAlso).toEqual(["https://example.com/a b"]);
  const form = await openForm(manager, `/bugs/${before.key}`);
  const seeAlso = `${form.inputs.seeAlso}, https://example.com/c`;
  await form.save({ whiteboard: form.inputs.whiteboard.replace("\n", ""), seeAlso });
  expect(await ok(manager.get("/bugs/900"))).toMatchObject({
    whiteboard: before.whiteboard,
    seeAlso: [...before.seeAlso, "https://example.com/c"],
  });
});

test("a form saves what was typed for a field that has been renamed since", async () => {
  await addField("WEB", { name: "buyer", type: "text" });
  const bug = await file(developer);
  const form = await openForm(developer, `/bugs/${bug.key}`);
  await ok(admin.patch("/fields/buyer", { name: "account" }));
  await form.save({ "fields.buyer": "Nord AG" });
  expect((await ok(developer.get(`/bugs/${bug.id}`))).fields.account).toBe("Nord AG");
});
