import { serviceNames } from "@lacewing/contracts";
import { beforeAll, expect, test } from "vitest";
import { pageAddresses, readAddresses } from "./routes.ts";
import { ok, startTracker } from "./tracker.ts";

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
];

let site, admin, customer, other, developer, file;
const values = {
  ...{ bug: [1, 2, 3, 4, "WEB-2", "WEB-3", "HID-1", "hidden-alias"], attachment: [1, 2], product: ["WEB", "HID"] },
  ...{ field: ["component", "milestone", "hidden_field"], value: ["General"], user: ["sam"], group: ["insiders"] },
  ...{ id: ["1"], search: ["1"], comment: [], entry: [], name: ["default.txt"] },
  "reports/kind": ["counts", "trend", "age"],
  "templates/kind": ["relnotes"],
  extension: ["none"],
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

async function walk(person) {
  const searches = QUERIES.map((q) => `?${new URLSearchParams({ q })}`);
  const asked = (paths) => paths.flatMap((path) => searches.map((search) => path + search));
  const reads = [
    ...readAddresses(values),
    ...asked(["/bugs", "/bug-ids", "/query-completions", "/products/WEB/release-notes", "/reports/counts"]),
    "/fields/component/values?product=HID",
  ];
  const pages = [
    ...pageAddresses(values),
    ...asked(["/bugs", "/bugs/board"]),
    "/bugs/new?product=HID",
    ...["csv", "json", "rss", "rdf"].map((ctype) => `/bugs?q=&columns=summary,blocks,dependsOn,related&ctype=${ctype}`),
    ...["/bugs/1", "/bugs/2"].flatMap((path) => [`${path}?ctype=xml`, `${path}?ctype=json`]),
    "/reports?product=WEB&q=is:open",
  ];
  const answers = {};
  const keep = (name, { status, bytes, headers }) => {
    expect(status, name).toBeLessThan(500);
    answers[name] = steady(`${status} ${headers.get("location")} ${bytes}`);
  };
  for (const path of reads) keep(`API ${path}`, await person.get(path));
  for (const path of pages) keep(path, await person.page(path));
  keep("similar", await person.post("/similar-bugs", { summary: "kumquat jam", description: "kumquat" }));
  return answers;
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

  const outsiders = { customer: other, visitor: site.api() };
  for (const [name, person] of Object.entries(outsiders)) walks[name] = { before: await walk(person) };
  hiddenComment = await doHiddenWork();
  for (const [name, person] of Object.entries(outsiders)) walks[name].after = await walk(person);
});

test.each(["customer", "visitor"])("hidden work changes no answer of any read operation or page for a %s", (name) => {
  const { before, after } = walks[name];
  expect(Object.keys(after).length).toBeGreaterThan(250);
  expect(after["/bugs/1"]).toContain("In the open");
  for (const path of Object.keys(after)) expect.soft(after[path], path).toBe(before[path]);
});

test("an insider on the same walk finds it all, so the walk does look in the right places", async () => {
  const answers = await walk(developer);
  const telling = Object.keys(answers).filter((path) => answers[path].includes(SECRET));
  expect(telling).toEqual(
    expect.arrayContaining([
      ...[
        "API /bugs/2",
        "API /bugs/1/comments",
        "API /attachments/2/content",
        "API /events",
        "API /bugs/1/dependencies",
        "API /fields",
      ],
      ...[
        "API /products/WEB/release-notes",
        "API /bugs?q=kumquat",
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
