import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, guest, customer, developer, manager, file;
beforeAll(async () => {
  ({ site, admin, guest, customer, developer, manager, file } = await startTracker());
});

const addProduct = (key, more) => ok(admin.post("/products", { key, name: `Product ${key}`, ...more }));
const addValue = (field, given) => ok(admin.post(`/fields/${field}/values`, given));
const namesOf = async (path) => (await ok(admin.get(path))).items.map(({ name }) => name);
const filing = (product, more) => ({ product, summary: "s", ...more });

describe("products", () => {
  test("a new one has the component General and the version unspecified", async () => {
    expect(await ok(admin.post("/products", { key: "new", name: "New" }))).toMatchObject({
      ...{ key: "NEW", visibility: "signedIn", components: [{ name: "General" }], versions: [{ name: "unspecified" }] },
    });
    await failure(admin.post("/products", { key: "NEW", name: "Other" }), 409, "nameTaken");
    await failure(admin.post("/products", { key: "no good", name: "Other" }), 400, "productKeyForm");
    await failure(manager.post("/products", { key: "MINE", name: "Mine" }), 403, "rightNeeded");
  });

  test("a closed one takes no new bugs, and a read-only one is edited by managers alone", async () => {
    await addProduct("OLD");
    const { id } = await file(developer, { product: "OLD" });
    await ok(admin.patch("/products/OLD", { openForBugs: false }));
    await failure(manager.post("/bugs", filing("OLD")), 403, "productClosed");
    await ok(developer.patch(`/bugs/${id}`, { priority: "P1" }));
    await ok(admin.patch("/products/OLD", { readOnly: true }));
    await failure(developer.post(`/bugs/${id}/comments`, { text: "x" }), 403, "productReadOnly");
    await ok(manager.patch(`/bugs/${id}`, { priority: "P2" }));
  });

  test("one is open to anyone, to those signed in, or to groups, from the moment it is set", async () => {
    await addProduct("SEE", { visibility: "anyone" });
    const { id } = await file(developer, { product: "SEE" });
    const statuses = () =>
      Promise.all([site.api(), guest, manager].map(async (each) => (await each.get(`/bugs/${id}`)).status));
    expect(await statuses()).toEqual([200, 200, 200]);
    await ok(admin.patch("/products/SEE", { visibility: "signedIn" }));
    expect(await statuses()).toEqual([404, 200, 200]);
    await ok(admin.post("/groups", { name: "seers" }));
    await ok(admin.put("/groups/seers/members/gus"));
    await ok(admin.patch("/products/SEE", { visibility: "groups", groups: ["seers"] }));
    expect(await statuses()).toEqual([404, 200, 404]);
  });

  test("a component brings its people, and can be closed on its own", async () => {
    await addProduct("CMP");
    const people = { defaultAssignee: "sam", defaultQaContact: "mia", defaultCc: ["olive"] };
    await addValue("component", { product: "CMP", name: "Cart", ...people });
    await addValue("component", { product: "CMP", name: "Pay", defaultAssignee: "mia" });
    const bug = await file(customer, { product: "CMP", component: "Cart" });
    expect(bug).toMatchObject({ assignee: "sam", qaContact: "mia", cc: ["olive"] });
    await ok(admin.patch("/fields/component/values/Cart?product=CMP", { retired: true }));
    await failure(customer.post("/bugs", filing("CMP", { component: "Cart" })), 400, "retiredValue");
    await ok(customer.patch(`/bugs/${bug.id}`, { component: "Cart", summary: "Still editable" }));
    expect((await ok(customer.patch(`/bugs/${bug.id}`, { component: "Pay" }))).assignee).toBe("mia");
  });

  test("a default milestone goes to new bugs, and progress counts what the reader may see", async () => {
    await addProduct("MIL");
    await addValue("milestone", { product: "MIL", name: "2.0 beta", date: "2027-03-01", isDefault: true });
    const [done] = [await file(developer, { product: "MIL" }), await file(customer, { product: "MIL" })];
    await file(developer, { product: "MIL", private: true });
    await ok(developer.patch(`/bugs/${done.id}`, { status: "RESOLVED" }));
    const progress = async (person) => (await ok(person.get("/milestones?product=MIL"))).items;
    expect(await progress(developer)).toMatchObject([
      { name: "2.0 beta", date: "2027-03-01", openBugs: 2, closedBugs: 1 },
    ]);
    expect(await progress(guest)).toMatchObject([{ openBugs: 1, closedBugs: 1 }]);
    expect((await guest.page("/milestones")).body).toContain('<progress max="2" value="1"');
  });
});

describe("values", () => {
  test("they keep the order that the site gives them, with one default", async () => {
    await addValue("priority", { name: "P0", position: 0, isDefault: true });
    expect(await namesOf("/fields/priority/values")).toEqual(["P0", "P1", "P2", "P3", "P4", "P5"]);
    expect((await file(developer)).priority).toBe("P0");
    await ok(admin.patch("/fields/priority/values/P3", { isDefault: true }));
    expect((await file(developer)).priority).toBe("P3");
    await failure(admin.post("/fields/priority/values", { name: "p1" }), 409, "nameTaken");
  });

  test("one in use cannot be deleted, but merging moves its bugs, rules and name to another", async () => {
    for (const name of ["crash", "crasher", "unused"]) await addValue("keywords", { name });
    const [one, both] = [
      await file(developer, { keywords: ["crasher"] }),
      await file(developer, { keywords: "crash, crasher" }),
    ];
    const rule = await ok(admin.post("/rules", { name: "r", effect: "allow", fields: ["keywords"], to: ["crasher"] }));
    await ok(admin.delete("/fields/keywords/values/unused"));
    await failure(admin.delete("/fields/keywords/values/crasher"), 409, "valueInUse");
    await ok(admin.post("/fields/keywords/values/crasher/merge", { into: "crash" }));

    expect(await namesOf("/fields/keywords/values")).toEqual(["crash"]);
    for (const { id } of [one, both]) expect((await ok(guest.get(`/bugs/${id}`))).keywords).toEqual(["crash"]);
    expect((await ok(guest.get(`/bugs/${one.id}/history`))).items[1].changes).toEqual([
      { field: "keywords", from: ["crasher"], to: ["crash"] },
    ]);
    expect((await ok(admin.get("/rules"))).items.find(({ id }) => id === rule.id).to).toEqual(["crash"]);
    expect((await file(developer, { keywords: ["crasher"] })).keywords).toEqual(["crash"]);
  });

  test("those that the tracker relies on stay", async () => {
    await failure(admin.delete("/fields/status/values/RESOLVED"), 409, "valueNeeded");
    await failure(admin.patch("/fields/status/values/UNCONFIRMED", { retired: true }), 409, "valueIsDefault");
    await failure(admin.post("/fields/status/values/CONFIRMED/merge", { into: "RESOLVED" }), 400, "cannotMerge");
  });
});

describe("the workflow", () => {
  test("renaming a status is one edit that shows at once, in old history too", async () => {
    const bug = await file(developer);
    for (const status of ["RESOLVED", "VERIFIED"]) await ok(developer.patch(`/bugs/${bug.id}`, { status }));
    await ok(admin.patch("/fields/status/values/VERIFIED", { name: "APPROVED" }));
    expect(await ok(guest.get(`/bugs/${bug.id}`))).toMatchObject({ status: "APPROVED", revision: 3 });
    const { body } = await developer.page(`/bugs/${bug.key}`);
    expect(body).toContain("APPROVED");
    expect(body).not.toContain("VERIFIED");
  });

  test("a new open status can be reached and resolved; a read-only one is for managers", async () => {
    await addValue("status", { name: "WAITING" });
    await addValue("status", { name: "ARCHIVED", open: false, readOnly: true });
    const { id } = await file(developer);
    for (const status of ["WAITING", "RESOLVED", "ARCHIVED"]) await ok(developer.patch(`/bugs/${id}`, { status }));
    await failure(developer.patch(`/bugs/${id}`, { status: "CONFIRMED" }), 403, "statusReadOnly");
    await failure(admin.patch("/fields/status/values/ARCHIVED", { open: true }), 409, "statusInUse");
    await ok(manager.patch(`/bugs/${id}`, { status: "WAITING" }));
  });

  test("a site removes a way, and makes another need a comment", async () => {
    const { transitions } = await ok(guest.get("/workflow"));
    const changed = transitions
      .filter(({ from, to }) => from !== "UNCONFIRMED" || to !== "RESOLVED")
      .map((way) => ({ ...way, needsComment: way.to === "IN_PROGRESS" }));
    await ok(admin.put("/workflow", { transitions: changed }));
    const { id } = await file(developer);
    await failure(developer.patch(`/bugs/${id}`, { status: "RESOLVED" }), 403, "noSuchTransition");
    await failure(developer.patch(`/bugs/${id}`, { status: "IN_PROGRESS" }), 400, "transitionNeedsComment");
    await ok(developer.patch(`/bugs/${id}`, { status: "IN_PROGRESS", comment: "Starting" }));
    await ok(admin.put("/workflow", { transitions }));
  });
});

describe("custom fields", () => {
  beforeAll(() => addProduct("CF"));
  const addField = (given) => ok(admin.post("/fields", { products: ["CF"], ...given }));

  test.each([
    ["text", " one\nline ", "one line", ["a"], "oneValueOnly"],
    ["longText", "two\r\nlines", "two\nlines", "x".repeat(200_001), "tooLong"],
    ["number", "-2.5", -2.5, "1,5", "notANumber"],
    ["date", "2027-01-31", "2027-01-31", "31/01/2027", "notADate"],
    ["dateTime", "2027-01-31T14:30+01:00", "2027-01-31T13:30:00.000Z", "soon", "notADateTime"],
    ["boolean", "yes", true, "maybe", "notYesOrNo"],
    ["choice", "RED", "red", "blue", "noSuchValue"],
    ["multiChoice", ["green", "red"], ["green", "red"], ["blue"], "noSuchValue"],
    ["person", "pat@example.test", "pat", "nobody", "noSuchPerson"],
    ["bug", "OLD-1", 1, "WEB-9999", "noSuchBug"],
    ["url", "https://example.test/x", "https://example.test/x", "example", "notAUrl"],
  ])("a %s field takes its values, refuses others and is in the history", async (type, given, stored, bad, code) => {
    const name = `my_${type}`;
    await addField({ name, type, values: /choice/i.test(type) ? ["red", "green"] : [] });
    const bug = await file(developer, { product: "CF" });
    expect((await ok(developer.patch(`/bugs/${bug.id}`, { fields: { [name]: given } }))).fields[name]).toEqual(stored);
    expect((await ok(guest.get(`/bugs/${bug.id}/history`))).items[1].changes).toMatchObject([
      { field: name, to: stored },
    ]);
    expect((await failure(developer.patch(`/bugs/${bug.id}`, { [name]: bad }), 400, code)).field).toBe(name);
    expect((await developer.page(`/bugs/${bug.key}`)).body).toContain(`name="fields.${name}"`);
    await failure(developer.post("/bugs", filing("WEB", { fields: { [name]: given } })), 400, "fieldNotInProduct");
  });

  test("one is required only while it is shown, and a choice starts with its default", async () => {
    await addProduct("REQ");
    const products = ["REQ"];
    await addField({ name: "client", type: "choice", values: ["web", "phone"], default: "web", products });
    const older = await file(developer, { product: "REQ", fields: { client: "phone" } });
    await addField({
      name: "model",
      type: "text",
      required: true,
      shownWhen: { field: "client", values: ["phone"] },
      products,
    });

    const bug = await file(developer, { product: "REQ" });
    expect(bug.fields).toEqual({ client: "web" });
    expect((await failure(developer.patch(`/bugs/${bug.id}`, { client: "phone" }), 400, "required")).field).toBe(
      "model",
    );
    const both = { client: "phone", model: "X1" };
    expect((await ok(developer.patch(`/bugs/${bug.id}`, both))).fields).toEqual(both);
    await failure(developer.patch(`/bugs/${bug.id}`, { model: "" }), 400, "required");
    await ok(developer.patch(`/bugs/${older.id}`, { priority: "P1" }));
    const circular = { shownWhen: { field: "client", values: ["web"] } };
    await failure(admin.patch("/fields/client", circular), 400, "conditionCycle");
  });

  test("renaming or retiring one loses nothing", async () => {
    await addField({ name: "buyer", type: "text" });
    const { id } = await file(developer, { product: "CF", fields: { buyer: "Nord AG" } });
    await ok(admin.patch("/fields/buyer", { name: "account", retired: true }));
    expect((await ok(guest.get(`/bugs/${id}`))).fields).not.toHaveProperty("account");
    await ok(admin.patch("/fields/buyer", { retired: false }));
    expect((await ok(guest.get(`/bugs/${id}`))).fields.account).toBe("Nord AG");
  });

  test("a name that means something else is refused, and a built-in field takes a label", async () => {
    await failure(admin.post("/fields", { name: "Status", type: "text" }), 400, "fieldNameReserved");
    await failure(admin.post("/fields", { name: "a.b", type: "text" }), 400, "fieldNameForm");
    await failure(admin.patch("/fields/summary", { required: false }), 400, "builtInField");
    await ok(admin.patch("/fields/whiteboard", { label: "Build identifier" }));
    expect((await developer.page("/bugs/new?product=WEB")).body).toContain("Build identifier");
  });
});
