import { beforeAll, expect, test } from "vitest";
import { failure, ok, startTracker } from "../tracker/tracker.ts";
import { attachmentXml, bugXml, commentXml, exportXml } from "./exports.ts";
import { previewAndImport } from "./uploads.ts";

let site, admin, customer, other;
const run = (content, options) => previewAndImport(admin, { export: content }, options);
const seenBy = async (person, id) => JSON.stringify(await ok(person.get(`/bugs/${id}/whole`)));
const created = "2020-01-01T10:11:00Z";
const restBug = (id, more) => JSON.stringify({ id, summary: "Crash", product: "Pub", creation_time: created, ...more });
const comments = [{ count: 1, text: "Narwhal", creator: "bo", creation_time: "2020-06-01T10:00:00Z" }];
const later = { last_change_time: "2021-01-01T00:00:00Z" };
const commentsApart = (id) => JSON.stringify({ bugs: { [id]: { comments } } });

beforeAll(async () => {
  ({ site, admin, customer, other } = await startTracker());
  await ok(admin.post("/groups", { name: "staff" }));
  await ok(admin.put("/groups/staff/members/admin"));
  await ok(admin.post("/products", { key: "PUB", name: "Pub", visibility: "anyone" }));
  await ok(admin.post("/products", { key: "SEC", name: "Secret", visibility: "groups", groups: ["staff"] }));
});

const asXml = (id, product, news) => {
  const more = news ? commentXml(news) + attachmentXml(id, Buffer.from(news)) : "";
  return exportXml([bugXml(id, { product, summary: `Crash ${news}`, more: commentXml("First") + more })]);
};
const asTable = (id, product, news) =>
  `ID,Summary,Product,Created,Comment\n${id},Crash ${news},${product},2020-01-01 10:11,${news}`;

test.each([
  ["XML", 10, "Secret", asXml],
  ["a table", 11, "Secret", asTable],
  ["XML", 12, "Unheard", asXml],
])("news in %s of bug %i, which has gone to %s, waits until it is moved here", async (_form, id, product, write) => {
  await run(write(id, "Pub", ""));
  const before = await seenBy(site.api(), id);
  const moved = write(id, product, "Narwhal");
  const { counts, codes } = await run(moved, { unclear: "same" });
  expect(counts).toMatchObject({ heldBack: 1, bugs: 0, updated: 0, comments: 0, attachments: 0 });
  expect(codes).toContain("heldForProduct");
  expect(await seenBy(site.api(), id)).toBe(before);

  await ok(admin.patch(`/bugs/${id}`, { product }));
  expect((await run(moved, { unclear: "same" })).counts).toMatchObject({ heldBack: 0, updated: 1, comments: 1 });
  expect((await ok(admin.get(`/bugs/${id}`))).summary).toBe("Crash Narwhal");
});

test("comments in a file of their own wait too, and a restriction does not", async () => {
  await run(restBug(20));
  await run(restBug(20, { ...later, product: "Secret", groups: ["staff"] }));
  await failure(customer.get("/bugs/20"), 404, "noSuchBug");
  expect((await run(commentsApart(20))).counts).toMatchObject({ heldBack: 1, comments: 0 });
  await ok(admin.patch("/bugs/20", { product: "Secret" }));
  expect((await run(commentsApart(20))).counts).toMatchObject({ heldBack: 0, comments: 1 });
});

test("news of a bug that has gone to a more open product, or names none, arrives", async () => {
  await run(restBug(30, { product: "Secret" }) + restBug(31));
  expect((await run(restBug(30, { ...later, comments }))).counts).toMatchObject({ heldBack: 0, comments: 1 });
  const table = "ID,Summary,Created,Comment\n31,Crash,2020-01-01 10:11,More";
  expect((await run(table)).counts).toMatchObject({ heldBack: 0, comments: 1 });
});

test.each([
  ["a later export", 40, restBug(40, { ...later, groups: ["staff"], comments })],
  ["comments of their own", 41, commentsApart(41)],
  ["a table that seems older", 42, "ID,Summary,Product,Created,Groups,Comment\n42,Crash,Pub,2020-01-01 10:11,staff,Hm"],
])("a group that was lifted here comes back with %s", async (_case, id, content) => {
  await run(restBug(id, { groups: ["staff"], last_change_time: "2020-02-01T00:00:00Z" }));
  await ok(admin.patch(`/bugs/${id}`, { groups: [] }));
  await ok(customer.get(`/bugs/${id}`));
  expect((await run(content)).counts.comments).toBe(1);
  await failure(customer.get(`/bugs/${id}`), 404, "noSuchBug");
});

test("news waits while an edit here keeps someone on a bug whom its source has shut out", async () => {
  await run(restBug(50, { cc: [customer.email] }));
  await ok(other.patch("/bugs/50", { cc: { add: ["olive"] } }));
  const closed = restBug(50, { ...later, groups: ["staff"], cc: ["bo"], comments });
  expect((await run(closed)).codes).toContain("heldForPeople");
  expect((await run(commentsApart(50))).codes).toContain("heldForPeople");
  expect(await seenBy(customer, 50)).not.toContain("Narwhal");
  await failure(site.api().get("/bugs/50"), 404, "noSuchBug");
  await ok(admin.patch("/bugs/50", { cc: { remove: ["pat"] } }));
  expect((await run(closed)).counts).toMatchObject({ heldBack: 0, comments: 1 });
});
