import { beforeAll, expect, test } from "vitest";
import { startSite } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { previewAndImport } from "./uploads.ts";

let admin, customer, developer, file;
const run = (content, options) => previewAndImport(admin, { export: content }, options);
const restBug = (id, more) =>
  JSON.stringify({ id, summary: `Old ${id}`, product: "WEB", creation_time: "2020-01-01T10:00:00Z", ...more });
const later = { last_change_time: "2021-01-01T00:00:00Z" };
const comment = (count, text) => ({ count, text, creator: "bo", creation_time: `2020-01-0${count + 1}T10:00:00Z` });

beforeAll(async () => {
  ({ admin, customer, developer, file } = await startTracker());
  await ok(admin.post("/groups", { name: "staff" }));
  for (const login of ["admin", "sam"]) await ok(admin.put(`/groups/staff/members/${login}`));
  await ok(admin.post("/products", { key: "LAB", name: "Lab", visibility: "groups", groups: ["staff"] }));
});

test("a column named like a restricted product's field gets a field of its own", async () => {
  await ok(admin.post("/fields", { name: "client", type: "choice", values: ["Narwhal Inc"], products: ["LAB"] }));
  await ok(admin.post("/fields", { name: "plan", type: "text", products: ["LAB"] }));
  const { id } = await file(developer, { product: "LAB", fields: { client: "Narwhal Inc", plan: "Narwhal buyout" } });
  await ok(developer.patch(`/bugs/${id}`, { product: "WEB" }));
  const before = await ok(admin.get("/fields/client"));

  const sheet = "ID,Summary,Product,Client,Plan\n100,Door,WEB,Acme,Oil it";
  expect((await run(sheet)).codes).toContain("ownField");
  expect(await ok(admin.get("/fields/client"))).toEqual(before);
  expect((await ok(customer.get("/bugs/100"))).fields).toEqual({ cf_Client: "Acme", cf_Plan: "Oil it" });
  for (const path of ["/fields", `/bugs/${id}`])
    expect(JSON.stringify(await ok(customer.get(path)))).not.toMatch(/Narwhal/);
  expect((await run(sheet)).counts).toMatchObject({ alreadyImported: 1, fields: 0 });
});

test("a restricted product's values do not become choices of a public field, and open products share a field", async () => {
  await ok(admin.post("/fields", { name: "shop", type: "choice", values: ["North"], products: ["WEB"] }));
  await run("ID,Summary,Product,Shop,Aisle\n110,A,LAB,Walrus,\n111,B,One,,7\n112,C,Two,,8");
  const seen = JSON.stringify(await ok(customer.get("/fields/shop/values")));
  expect([seen.includes("North"), seen.includes("Walrus")]).toEqual([true, false]);
  expect((await ok(customer.get("/bugs/112"))).fields).toEqual({ Aisle: "8" });
});

test("a later export puts nobody on a bug that was made private here", async () => {
  await run(restBug(120));
  await ok(developer.patch("/bugs/120", { private: true }));
  const { codes } = await run(
    restBug(120, { ...later, cc: [customer.email], assigned_to: customer.email, priority: "P1" }),
  );
  expect(codes).toContain("keptClosed");
  expect((await ok(developer.get("/bugs/120"))).priority).toBe("P1");
  await failure(customer.get("/bugs/120"), 404, "noSuchBug");
});

test("nobody imports themselves onto a hidden bug, or learns its summary from a question", async () => {
  await run("ID,Summary,Groups,Created\n130,Hidden plan,board,2026-01-05");
  const { email } = await ok(admin.get("/me"));
  const { unclear } = await run(`ID,Summary,Groups,Created,CC\n130,Guess,board,2026-01-05,${email}`, {
    unclear: "same",
  });
  expect(unclear).toMatchObject([{ same: true, earlier: null }]);
  await failure(admin.get("/bugs/130"), 404, "noSuchBug");
});

test("a later export that shuts out the CC does so here", async () => {
  const restricted = { groups: ["staff"], cc: [customer.email] };
  expect((await run(restBug(140, restricted))).codes).toContain("groupExists");
  await ok(customer.get("/bugs/140"));
  await run(restBug(140, { ...restricted, ...later, is_cc_accessible: false }));
  await failure(customer.get("/bugs/140"), 404, "noSuchBug");
});

test("what was hidden, renamed or rewritten here does not come again", async () => {
  const attachments = [{ id: 7, file_name: "keys.txt", data: "aGk=", creation_time: "2020-01-02T00:00:00Z" }];
  await run(restBug(150, { attachments, comments: [comment(0, "First"), comment(1, "The key is 1234")] }));
  await ok(developer.patch("/attachments/7", { private: true }));
  const [said] = (await ok(developer.get("/bugs/150/comments"))).items;
  await ok(developer.patch(`/bugs/150/comments/${said.id}`, { private: true }));
  const renamed = [{ ...attachments[0], file_name: "old-keys.txt" }];
  await run(
    restBug(150, { ...later, attachments: renamed, comments: [comment(0, "First"), comment(1, "The key is 1234.")] }),
  );
  expect(await ok(customer.get("/bugs/150"))).toMatchObject({ commentCount: 0, attachmentCount: 0 });

  const sheet = "ID,Summary,Product,Comment\n151,Door,WEB,The key is 1234";
  await run(sheet);
  const [undated] = (await ok(developer.get("/bugs/151/comments"))).items;
  await ok(admin.patch(`/bugs/151/comments/${undated.id}`, { text: "Removed" }));
  expect((await run(sheet.replace("Comment", "Notes"))).counts.bugs).toBe(0);
  expect((await ok(customer.get("/bugs/151/comments"))).items).toMatchObject([{ text: "Removed" }]);
});

test("the history holds no address as text, and a field that does is pointed out", async () => {
  const changes = [
    { field_name: "cc", removed: "ann@old.example.test", added: "" },
    { field_name: "assigned_to", removed: "nobody", added: "cy@old.example.test" },
    { field_name: "flagtypes.name", removed: "", added: "review?(di@old.example.test)" },
  ];
  const history = [{ when: "2020-02-01T00:00:00Z", who: "bo@old.example.test", changes }];
  await run(restBug(160, { history, creator: "ed@old.example.test" }));
  const seen = await ok(customer.get("/bugs/160/whole"));
  expect(seen.history.items[0].changes.map(({ field }) => field)).toEqual(["cc", "source.assignee", "source.flags"]);
  expect(JSON.stringify(seen)).not.toContain("old.example.test");
  expect((await run("ID,Summary,Creator\n161,Door,ann@old.example.test")).codes).toContain("holdsAddresses");
});

test("fields beyond what a bug can hold are attached whole, and a row that cannot fit is named", async () => {
  const text = "語".repeat(199_000);
  const headers = Array.from({ length: 30 }, (_, place) => `Long${place}`);
  const big = restBug(170, { product: "Bulk", ...Object.fromEntries(headers.map((name) => [name, text])) });
  const { counts, notes } = await run(`${big}\n${restBug(171, { summary: "x".repeat(300_000) })}`);
  expect(counts).toMatchObject({ bugs: 1, attachments: 1 });
  expect(notes).toContainEqual(
    expect.objectContaining({ kind: "failed", parameters: { id: "171", field: "summary" } }),
  );
  const { bug, attachments } = await ok(developer.get("/bugs/170/whole"));
  const attached = (await developer.get(`/attachments/${attachments[0].id}/content`)).body;
  const lost = headers.filter((name) => bug.fields[name] !== text && !attached.includes(`${name}:\n${text}\n`));
  expect(lost).toEqual([]);
});

test("Lacewing's own export gives nothing to a namesake, gives nothing back, and spares local bugs", async () => {
  const old = await startTracker();
  await ok(old.admin.post("/groups", { name: "staff" }));
  for (const login of ["sam", "mia"]) await ok(old.admin.put(`/groups/staff/members/${login}`));
  await ok(old.admin.patch("/products/WEB", { voting: true }));
  await old.file(old.developer, { groups: ["staff"] });
  const fresh = await startSite({ services: ["auth", "bugs", "notifications", "reports", "gateway"] });
  for (const name of ["notifications", "reports"]) await old.site.startService(name);
  const importAll = async () => previewAndImport(fresh.admin, { site: (await old.site.cli(["export"])).stdout });
  const stranger = await fresh.person("sam", "customer", { email: "stranger@example.test" });
  expect((await importAll()).codes).toContain("otherPerson");
  await failure(stranger.get("/bugs/1"), 404, "noSuchBug");

  await ok(fresh.admin.delete("/groups/staff/members/mia"));
  const local = await ok(fresh.admin.post("/bugs", { product: "WEB", summary: "Ours" }));
  await ok(old.customer.put(`/bugs/${(await old.file(old.developer)).id}/vote`, {}));
  expect(await importAll()).toMatchObject({ counts: { alreadyImported: 1, people: 0 }, codes: ["numberTaken"] });
  expect((await ok(fresh.admin.get("/users/mia"))).groups).toEqual([]);
  expect((await fresh.cli(["export"])).stdout).not.toContain('"collection":"votes"');
  expect((await ok(fresh.admin.get(`/bugs/${local.id}`))).summary).toBe("Ours");
});
