import { readFileSync } from "node:fs";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "./tracker.ts";
import { addressesTelling, walk } from "./walk.ts";

// Every hidden text holds this word. It is never asked for whole, so no page can merely be repeating the question.
const SECRET = "zzsecret";
const QUERIES = [
  "",
  "is:open",
  "kumquat",
  '"kumquat jam"',
  "has:attachment",
  "has:blocks",
  "blocks:2",
  "dependsOn:1",
  "changedby:sam",
  "sort:-updated",
  "component:zz",
  "product:",
  "WEB-2",
  "changed:hidden_field",
];

let site, admin, customer, other, developer, file;
const values = {
  ...{ bug: [1, 2, 3, 4, 5, "WEB-2", "WEB-3", "HID-1", "hidden-alias"], attachment: [1, 2], product: ["WEB", "HID"] },
  ...{ field: ["component", "milestone", "hidden_field"], value: ["General"], user: ["sam"], group: ["insiders"] },
  ...{ id: ["1"], search: ["1"], comment: [], entry: [], name: ["default.txt"] },
  "reports/kind": ["counts", "trend", "age"],
  "templates/kind": ["relnotes"],
  extension: ["none"],
  ...{ restField: ["component", "cf_hidden_field"], productNumber: [1], commentNumber: [] },
};

/** What changes between two answers that say the same. */
const steady = (text) =>
  text
    .replace(/[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}(\.[\w-]+)?/g, "TOKEN")
    .replace(/"cursor":"\d+"/, "CURSOR")
    .replace(/("defaults":.*)"createdAt".*"closedAt"/, "$1NOW")
    .replace(
      /\w{3} \d+, \d{4}, \d\d?:\d\d(\s[AP]M)?(\sUTC)?|\d{4}-\d\d-\d\d \d\d:\d\d( UTC)?|\bnow\b|\d+ minutes? ago/g,
      "TIME",
    );

const columns = "summary,blocks,dependsOn,related,hidden_field";
const more = [
  ...["/api/v1/fields/component/values?product=HID", "/api/v1/bugs?only=hidden_field", "/api/v1/bugs?only=dependsOn"],
  ...["/bugs/new?product=HID", "/reports?product=WEB&q=is:open", "/api/v1/reports/counts?rows=hidden_field"],
  ...["csv", "json", "rss", "rdf"].map((ctype) => `/bugs?q=&columns=${columns}&ctype=${ctype}`),
  ...["csv", "json"].map((ctype) => `/bugs?q=&columns=summary,blocks,dependsOn,related&ctype=${ctype}`),
  ...[1, 2, 5].flatMap((bug) => [`/bugs/${bug}?ctype=xml`, `/bugs/${bug}?ctype=json`, `/show_bug.cgi?id=${bug}`]),
  ...["id=1,2,3,4", "product=HID", "cf_hidden_field=zz", "cf_never_made=zz", "limit=9&include_fields=_all"].map(
    (query) => `/rest/bug?${query}`,
  ),
  ...["/rest/product?type=accessible", "/rest/product?names=HID", "/rest/field/bug?names=cf_hidden_field"],
  ...["/buglist.cgi?product=WEB&columnlist=cf_hidden_field", "/buglist.cgi?cf_hidden_field=zz", "/attachment.cgi?id=2"],
];

async function walkOf(person) {
  const answers = await walk(person, { values, queries: QUERIES, more });
  return Object.fromEntries(Object.entries(answers).map(([address, text]) => [address, steady(text)]));
}

async function doHiddenWork() {
  const text = `kumquat jam ${SECRET}`;
  const attach = (bug, mark) =>
    ok(developer.post(`/bugs/${bug}/attachments?filename=${SECRET}.txt&description=${SECRET}&private=${mark}`, text));
  const secret = { summary: text, description: text, whiteboard: text, milestone: "1.0" };
  await file(developer, { ...secret, private: true, blocks: [1], alias: "hidden-alias" });
  await file(developer, { ...secret, groups: ["insiders"], related: [1] });
  await ok(admin.post("/products", { key: "HID", name: `${SECRET} product`, groups: ["insiders"] }));
  for (const field of ["component", "milestone"])
    await ok(admin.post(`/fields/${field}/values`, { product: "HID", name: SECRET }));
  await ok(
    admin.post("/fields", { name: "hidden_field", label: SECRET, type: "choice", values: [SECRET], products: ["HID"] }),
  );
  await file(developer, { product: "HID", summary: text, component: SECRET, dependsOn: [1], hidden_field: SECRET });
  await ok(developer.patch("/bugs/2", { status: "RESOLVED", comment: `${text} @olive` }));
  await attach(2, false);
  await attach(1, true);
  await ok(developer.patch("/attachments/2", { obsolete: true }));
  const comment = await ok(developer.post("/bugs/1/comments", { text: `${text} @olive`, private: true }));
  await ok(developer.patch(`/bugs/1/comments/${comment.id}`, { text: `${text}, edited` }));
  return comment.id;
}

const walks = {};
let hiddenComment;
beforeAll(async () => {
  ({ site, admin, customer, other, developer, file } = await startTracker({ services: serviceNames }));
  await ok(admin.patch("/products/WEB", { visibility: "anyone" }));
  await ok(admin.post("/fields/milestone/values", { product: "WEB", name: "1.0" }));
  await ok(admin.post("/groups", { name: "insiders" }));
  await ok(admin.put("/groups/insiders/members/sam"));
  await ok(other.post("/watches", { product: "WEB" }));
  await file(customer, { summary: "The one that all may see", description: "In the open", cc: ["olive"] });
  values.comment = values.entry = (await ok(other.get("/bugs/1/history"))).items.map(({ id }) => id);

  // Bugzilla's number for a comment follows from its bug and its place.
  const [description] = (await other.page("/rest/bug/1/comment")).body.bugs[1].comments;
  values.commentNumber = [description.id, description.id + 1];

  const outsiders = { customer: other, visitor: site.api() };
  for (const [name, person] of Object.entries(outsiders)) walks[name] = { before: await walkOf(person) };
  hiddenComment = await doHiddenWork();
  for (const [name, person] of Object.entries(outsiders)) walks[name].after = await walkOf(person);
});

test.each(["customer", "visitor"])("hidden work changes no answer of any read operation or page for a %s", (name) => {
  const { before, after } = walks[name];
  expect(Object.keys(after).length).toBeGreaterThan(250);
  expect(after["/bugs/1"]).toContain("In the open");
  for (const path of Object.keys(after)) expect.soft(after[path], path).toBe(before[path]);
});

test("an insider on the same walk finds it all, so the walk does look in the right places", async () => {
  const answers = await walkOf(developer);
  expect(addressesTelling(answers, new RegExp(SECRET))).toEqual(
    expect.arrayContaining([
      ...["/rest/bug/2", "/rest/bug/1/comment", "/rest/bug/attachment/2", "/rest/field/bug", "/rest/product/HID"],
      ...[
        "/api/v1/bugs/2",
        "/api/v1/bugs/1/comments",
        "/api/v1/attachments/2/content",
        "/api/v1/events",
        "/api/v1/bugs/1/dependencies",
        "/api/v1/fields",
      ],
      ...[
        "/api/v1/products/WEB/release-notes",
        "/api/v1/bugs?q=kumquat",
        "/",
        "/bugs/1",
        "/bugs/board",
        "/milestones",
        "similar",
      ],
    ]),
  );
});

test("knowing a private comment's id opens nothing, and changing what is hidden is a 404 too", async () => {
  for (const path of [`/bugs/1/history/${hiddenComment}`, `/bugs/1/comments/${hiddenComment}/versions`]) {
    expect((await other.get(path)).status).toBe(404);
    expect((await developer.get(path)).status).toBe(200);
  }
  const attempts = await Promise.all([
    other.page(`/bugs/1/comments/${hiddenComment}`),
    other.patch(`/bugs/1/comments/${hiddenComment}`, { private: false }),
    other.patch("/bugs/2", { cc: { add: ["olive"] } }),
    other.post("/bugs/3/comments", { text: "x" }),
    other.patch("/attachments/2", { private: false }),
    other.put("/bugs/2/vote", {}),
    other.post("/bugs", { product: "HID", summary: "x" }),
  ]);
  expect(attempts.map(({ status }) => status)).toEqual(Array(7).fill(404));
});

test("outsiders who watch the product, are on the CC or are mentioned get no mail of it", async () => {
  await ok(developer.post("/bugs/1/comments", { text: "The last word" }));
  for (const { email } of [customer, other]) {
    await site.mail.waitFor(({ recipients, text }) => recipients.includes(email) && text.includes("The last word"));
  }
  const received = site.mail
    .all()
    .map(({ recipients, subject, text, html }) => ({ recipients, all: `${subject}${text}${html}` }));
  expect(received.filter(({ all }) => new RegExp(`${SECRET}|WEB-[23]|HID-`).test(all))).toEqual([]);
  expect(received).toHaveLength(3);
});

test("a bug that has moved out of a restricted product brings none of that product's names or values", async () => {
  const { id } = await file(developer, { product: "HID", summary: "Moved out", component: SECRET });
  await ok(developer.patch(`/bugs/${id}`, { hidden_field: SECRET, milestone: SECRET }));
  await ok(developer.patch(`/bugs/${id}`, { product: "WEB" }));
  expect(id).toBe(5);
  for (const person of [other, site.api()]) {
    const answers = await walkOf(person);
    expect(answers["/rest/bug/5"]).toContain("Moved out");
    expect(addressesTelling(answers, new RegExp(`${SECRET}|HID-2`))).toEqual([]);
    expect(answers["/api/v1/bugs/5/history"]).not.toContain("hidden_field");
  }
  expect(String((await developer.page("/rest/bug/5/history")).bytes)).toContain(SECRET);
}, 180_000);

test("the gateway mounts no router but those of its interfaces, so the walk leaves none out", () => {
  const source = readFileSync(join(product.root, "services/gateway/src/app.ts"), "utf8");
  const mounted = Array.from(
    source.matchAll(/app\.(?:use|get|post|all)\(\s*(["[][^,]*|\w+(?=,))/g),
    ([, path]) => path,
  );
  expect(mounted).toEqual(['"/assets"', "mount"]);
});
