// Changes whose reach is not plain from the form that makes them.
import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { formIn } from "../tracker/forms.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { ask, plainText, sendDrawn } from "./asking.ts";

let site, admin, customer, developer, file;
beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker({ services: serviceNames }));
  await ok(admin.post("/products", { key: "APP", name: "App" }));
});

const drawnWithIn = (html, path) => formIn(html, path).drawnWith;

test("two people who each narrow a rule do not widen it to every product", async () => {
  const given = { name: "Both", effect: "allow", fields: ["priority"], products: ["WEB", "APP"] };
  const { id } = await ok(admin.post("/rules", given));
  const path = `/admin/rules/${id}`;
  const drawnWith = drawnWithIn((await admin.page(path)).body, path);
  await ok(admin.patch(`/rules/${id}`, { products: ["APP"] }));
  const sent = { name: "Both", effect: "allow", fields: "priority", products: "WEB" };
  const stored = async () => (await ok(admin.get("/rules"))).items.find((rule) => rule.id === id).products;

  const refused = await sendDrawn(admin, path, { ...sent, drawnWith });
  expect([refused.status, await stored()]).toEqual([409, ["APP"]]);
  expect(plainText(refused.body)).toContain("an empty list means all");
  await sendDrawn(admin, path, { ...sent, drawnWith: drawnWithIn(refused.body, path) });
  expect(await stored()).toEqual(["WEB"]);
});

test("an old form of a person saves onto that person, whoever has their login by then", async () => {
  const first = await site.person("kim", "customer");
  const inputs = formIn((await admin.page("/admin/people/kim")).body, "/admin/people/kim");
  await ok(admin.patch("/users/kim", { login: "kimberly" }));
  await site.person("kim", "customer", { email: "other@example.test" });
  await admin.submit("/admin/people/kim", { ...inputs, role: "manager" });
  const roles = await Promise.all([first.id, "kim"].map(async (user) => (await ok(admin.get(`/users/${user}`))).role));
  expect(roles).toEqual(["manager", "customer"]);
});

test("making an administrator, and demoting someone who has open bugs, ask first", async () => {
  await file(developer, { assignee: "sam" });
  const asked = async (login, inputs) => (await ask(admin, `/admin/people/${login}`, { login, ...inputs })).text;
  expect(await asked("pat", { role: "customer", administrator: "true" })).toContain("As an administrator");
  expect(await asked("sam", { role: "guest" })).toContain("1 open bug that you can see stays assigned");
});

test("a group that guards a product asks about a new member, and about its last", async () => {
  const { id } = await ok(admin.post("/groups", { name: "lab" }));
  await ok(admin.post("/products", { key: "LAB", name: "Skunkworks", visibility: "groups", groups: ["lab"] }));
  const adding = await ask(admin, `/admin/groups/${id}`, { user: "pat" });
  expect(adding.text).toContain("New members get to see Skunkworks");
  await adding.yes();
  expect((await ask(admin, `/admin/groups/${id}`, { remove: customer.id })).text).toContain(
    "Nobody can then see Skunkworks",
  );
});

test("deleting a group, and moving a value, list the searches that they change", async () => {
  const { id } = await ok(admin.post("/groups", { name: "gone" }));
  for (const [name, q] of Object.entries({ Guarded: "groups:gone", Urgent: "priority<=P2", Second: "priority:P2" }))
    await ok(admin.post("/searches", { name, q }));
  expect((await ask(admin, `/admin/groups/${id}`, { action: "delete" })).text).toContain("Saved searches: Guarded.");
  const value = await ok(admin.get("/fields/priority/values/P2"));
  const moving = await ask(admin, "/admin/fields/priority", { field: "priority", move: `${value.id} 3` });
  expect(moving.text).toContain("Saved searches: Urgent. It compares by this order");
});

test("making a required field asks", async () => {
  const { text } = await ask(admin, "/admin/fields/new", { label: "Build", type: "text", required: "true" });
  expect(text).toMatch(/New bugs in .*Web shop.* need a value in build/i);
});

test("someone who cannot read the rules is told that a merge changes one", async () => {
  for (const name of ["gold", "beta"]) await ok(admin.post("/fields/version/values", { product: "WEB", name }));
  await ok(admin.post("/rules", { name: "Gold lock", effect: "deny", fields: ["version"], to: ["gold"] }));
  await ok(admin.post("/groups", { name: "keepers", componentProducts: ["WEB"] }));
  await ok(admin.put("/groups/keepers/members/sam"));
  const { id } = await ok(admin.get("/fields/version/values/gold?product=WEB"));
  const { text } = await ask(developer, `/admin/values/${id}`, { form: "merge", into: "beta" });
  expect(text).toContain("A rule names “gold”");
  expect(text).not.toContain("Gold lock");
});

test("a rule does not stop a filing through the far end of a required link, and a refusal names that bug", async () => {
  const other = await file(developer);
  await ok(admin.post("/rules", { name: "No links", effect: "deny", fields: ["blocks"], roles: ["customer"] }));
  const filing = { product: "WEB", summary: "It waits", dependsOn: [other.id] };
  expect((await failure(customer.post("/bugs", filing), 403, "ruleDenies")).parameters.linked).toBe(other.key);
  const page = await customer.submit("/bugs/new", { ...filing, dependsOn: other.key });
  expect(plainText(page.body)).toContain(`The link also changes ${other.key}`);
  await ok(admin.patch("/fields/dependsOn", { required: true }));
  expect((await ok(customer.post("/bugs", filing))).dependsOn).toEqual([other.id]);
});
