import { beforeAll, describe, expect, test } from "vitest";
import { failure, ok, startTracker } from "./tracker.ts";

let site, admin, customer, developer, manager, file;
beforeAll(async () => {
  ({ site, admin, customer, developer, manager, file } = await startTracker());
  await ok(admin.post("/products", { key: "APP", name: "App" }));
  await ok(admin.post("/groups", { name: "insiders" }));
  await ok(admin.put("/groups/insiders/members/mia"));
  await ok(admin.post("/products", { key: "HID", name: "Hidden", groups: ["insiders"] }));
});

async function personWith(login, role, grants) {
  const person = await site.person(login, role);
  await ok(admin.post("/groups", { name: `of-${login}`, ...grants }));
  await ok(admin.put(`/groups/of-${login}/members/${login}`));
  return person;
}

describe("a move to a product where the mover is a developer", () => {
  let mover;
  beforeAll(async () => {
    mover = await site.person("max", "customer", { productRoles: { APP: "developer" } });
  });
  const hiding = {
    "a comment": (bug) => ok(developer.post(`/bugs/${bug}/comments`, { text: "Secret", private: true })),
    "a comment beside a change": (bug) =>
      ok(developer.patch(`/bugs/${bug}`, { priority: "P1", comment: { text: "Secret", private: true } })),
    "an attachment": (bug) => ok(developer.post(`/bugs/${bug}/attachments?filename=a.txt&private=true`, "Secret")),
    "a former version": async (bug) => {
      const { id } = await ok(developer.post(`/bugs/${bug}/comments`, { text: "Secret", private: true }));
      await ok(developer.patch(`/bugs/${bug}/comments/${id}`, { text: "Harmless", private: false }));
    },
  };

  test.each(Object.keys(hiding))("is refused when it would show %s, and a developer can make it", async (kind) => {
    const { id } = await file(mover);
    await hiding[kind](id);
    await failure(mover.patch(`/bugs/${id}`, { product: "APP" }), 403, "moveNeedsDeveloper");
    await ok(developer.patch(`/bugs/${id}`, { product: "APP" }));
  });

  test("is allowed when nothing of others is private", async () => {
    const { id } = await file(mover, { private: true });
    await ok(mover.post(`/bugs/${id}/comments`, { text: "My own", private: true }));
    await ok(developer.post(`/bugs/${id}/comments`, { text: "Public" }));
    expect((await ok(mover.patch(`/bugs/${id}`, { product: "APP" }))).product).toBe("APP");
  });
});

describe("a component's default people", () => {
  const create = (person, name, people) =>
    ok(person.post("/fields/component/values", { product: "WEB", name, ...people }));
  const peopleOn = ({ assignee, qaContact, cc }) => [assignee, qaContact, ...cc].filter(Boolean);

  test("someone who names themselves is put on open bugs, and on none that they would not see", async () => {
    const editor = await personWith("cora", "customer", { componentProducts: ["WEB"] });
    await create(editor, "Cart", { defaultAssignee: "cora", defaultQaContact: "cora", defaultCc: ["cora", "olive"] });
    expect(peopleOn(await file(customer, { component: "Cart" }))).toEqual(["cora", "cora", "cora", "olive"]);
    const filed = await file(customer, { component: "Cart", private: true });
    expect(peopleOn(filed)).toEqual(["olive"]);
    const { id } = await file(customer, { component: "General", private: true });
    expect(peopleOn(await ok(developer.patch(`/bugs/${id}`, { component: "Cart" })))).toEqual(["olive"]);
    expect([(await editor.get(`/bugs/${filed.id}`)).status, (await editor.get(`/bugs/${id}`)).status]).toEqual([
      404, 404,
    ]);
  });

  test("a developer who does gets the private bugs, but not those of a group that they are not in", async () => {
    const editor = await personWith("dana", "developer", { componentProducts: ["WEB"] });
    await create(editor, "Pay", { defaultAssignee: "dana" });
    expect(peopleOn(await file(manager, { component: "Pay", private: true }))).toEqual(["dana"]);
    expect(peopleOn(await file(manager, { component: "Pay", groups: ["insiders"] }))).toEqual([]);
  });

  test("being named by someone else counts for every bug, and the audit log has it", async () => {
    const editor = await personWith("eve", "customer", { componentProducts: ["WEB"] });
    const { id } = await create(editor, "Mail", { defaultCc: ["eve"] });
    for (const defaultCc of [[], ["eve"]]) await ok(admin.patch(`/fields/component/values/${id}`, { defaultCc }));
    await ok(editor.patch(`/fields/component/values/${id}`, { description: "Outgoing", defaultCc: ["eve"] }));
    expect(peopleOn(await file(customer, { component: "Mail", private: true }))).toEqual(["eve"]);
    const { items } = await ok(admin.get("/audit?actor=admin"));
    expect(items[0]).toMatchObject({ id, changes: [{ field: "defaultCc", to: [editor.id] }] });
  });
});

describe("a field that only a restricted product has", () => {
  let bug;
  beforeAll(async () => {
    await ok(admin.post("/fields", { name: "exploit", type: "text", products: ["HID"] }));
    await ok(admin.post("/fields", { name: "cause", type: "bug", products: ["HID"] }));
    const cause = await file(manager, { summary: "The public cause" });
    bug = await file(manager, { product: "HID", exploit: "first secret" });
    await ok(manager.patch(`/bugs/${bug.id}`, { exploit: "second secret", cause: cause.id }));
    await ok(manager.patch(`/bugs/${bug.id}`, { product: "WEB" }));
  });

  test("stays with those who see that product, once its bug has moved", async () => {
    const whole = async (person) => JSON.stringify(await ok(person.get(`/bugs/${bug.id}/whole`)));
    expect(await whole(manager)).toMatch(/first secret.*second secret.*The public cause/);
    expect(await whole(developer)).not.toMatch(/secret|exploit|cause/);
    await failure(developer.get("/bugs?only=exploit"), 400, "unknownField");
    await failure(developer.patch(`/bugs/${bug.id}`, { exploit: null }), 400, "noSuchField");
  });

  test("cannot be read off another field's condition, or off a merge of its choices", async () => {
    const settler = await personWith("sue", "customer", { rights: ["settings"] });
    await ok(admin.post("/fields", { name: "buyer", type: "choice", values: ["Acme", "Globex"], products: ["HID"] }));
    const { id } = await file(manager, { product: "HID", buyer: "Globex" });
    await ok(manager.patch(`/bugs/${id}`, { product: "WEB" }));
    const before = await ok(settler.get(`/bugs/${id}/whole`));
    await ok(
      settler.post("/fields", { name: "probe", type: "text", shownWhen: { field: "buyer", values: ["Globex"] } }),
    );
    expect((await ok(settler.get(`/bugs/${id}`))).fields).toEqual({});
    await ok(settler.patch("/fields/probe", { retired: true }));
    await ok(settler.post("/fields/buyer/values/Globex/merge", { into: "Acme" }));
    expect(await ok(settler.get(`/bugs/${id}/whole`))).toEqual(before);
    expect((await ok(manager.patch(`/bugs/${id}`, { product: "HID" }))).fields.buyer).toBe("Acme");
  });

  test("is given to another product only by someone who sees it, or an administrator", async () => {
    const settler = await personWith("sol", "customer", { rights: ["settings"] });
    for (const products of [["HID", "WEB"], null]) {
      await failure(settler.patch("/fields/exploit", { products }), 403, "fieldNotYours");
    }
    await ok(settler.patch("/fields/exploit", { label: "How", products: [] }));
    await failure(settler.patch("/fields/exploit", { products: ["WEB"] }), 403, "fieldNotYours");
    await ok(settler.post("/fields", { name: "unused", type: "text", products: ["HID"] }));
    await ok(settler.patch("/fields/unused", { products: null }));
    await ok(admin.patch("/fields/exploit", { products: ["WEB"] }));
    expect((await ok(settler.get(`/bugs/${bug.id}`))).fields.exploit).toBe("second secret");
  });
});

describe("someone who edits groups", () => {
  let editor;
  beforeAll(async () => {
    editor = await personWith("gail", "customer", { rights: ["groups", "keywords"] });
  });

  test.each(["admin", "mia"])("takes nothing from %s, who holds more", async (login) => {
    const path = `/groups/with-${login}`;
    await ok(editor.post("/groups", { name: `with-${login}`, rights: ["keywords"] }));
    await ok(admin.put(`${path}/members/${login}`));
    await failure(editor.delete(`${path}/members/${login}`), 403, "personOutranks");
    await failure(editor.patch(path, { rights: [] }), 403, "personOutranks");
    await failure(editor.delete(path), 403, "personOutranks");
    await ok(editor.patch(path, { description: "Still mine to describe" }));
    expect((await ok(admin.get(`/users/${login}`))).groups).toContain(`with-${login}`);
  });

  test("manages their equals, whatever other groups those are in, and adds anyone but an administrator", async () => {
    await ok(admin.put("/groups/insiders/members/olive"));
    await ok(editor.post("/groups", { name: "equals" }));
    await ok(editor.put("/groups/equals/members/olive"));
    await ok(editor.delete("/groups/equals/members/olive"));
    await ok(editor.put("/groups/equals/members/sam"));
    await failure(editor.put("/groups/equals/members/admin"), 403, "personOutranks");
  });
});

describe("an API key", () => {
  const keyOf = async (given) => site.api((await ok(admin.post("/keys", { name: "script", ...given }))).key);
  const inAnHour = () => ({ expiresAt: new Date(Date.now() + 3_600_000).toISOString() });
  const password = "a password of its choice";

  test.each([inAnHour, () => ({})])("cannot change how its owner signs in", async (terms) => {
    const key = await keyOf(terms());
    for (const change of [{ password }, { email: "elsewhere@example.test" }, { login: "other" }]) {
      await failure(key.patch("/users/admin", change), 403, "keyCannotEditOwner");
    }
    await ok(key.patch("/users/admin", { name: "Ada", login: "admin", email: admin.email }));
    expect((await site.api().post("/sessions", { login: "admin", password })).status).toBe(401);
  });

  test("that expires makes no account, and opens none, that could give it all back", async () => {
    const key = await keyOf(inAnHour());
    const account = (login, given) => ({ login, email: `${login}@example.test`, ...given });
    await ok(admin.post("/users", account("second", { administrator: true })));
    await ok(admin.post("/groups", { name: "clerks", rights: ["people"] }));
    await ok(key.post("/users", account("plain", { password })));
    await ok(key.post("/groups", { name: "harmless" }));
    await ok(key.put("/groups/harmless/members/plain"));
    const attempts = [
      () => key.post("/users", account("third", { password, administrator: true })),
      () => key.patch("/users/second", { password }),
      () => key.patch("/users/second", { email: "elsewhere@example.test" }),
      () => key.post("/users/second/invitation", { email: "elsewhere@example.test" }),
      () => key.patch("/users/plain", { administrator: true }),
      () => key.put("/groups/clerks/members/plain"),
      () => key.patch("/groups/harmless", { rights: ["people"] }),
    ];
    for (const attempt of attempts) await failure(attempt(), 403, "keyWouldOutliveItself");
    await ok((await keyOf({})).patch("/users/second", { password }));
  });
});
