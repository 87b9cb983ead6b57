import { beforeAll, expect, test } from "vitest";
import { openForm } from "./forms.ts";
import { failure, ok, startTracker } from "./tracker.ts";

let site, developer, manager, file;
beforeAll(async () => {
  ({ site, developer, manager, file } = await startTracker());
});

const commentsOn = async ({ id }) => (await ok(manager.get(`/bugs/${id}/comments`))).items.map(({ text }) => text);

test("the bulk form comments once when it is sent twice, even at once, and again when it is drawn again", async () => {
  const bug = await file(developer);
  const open = () => openForm(manager, `/bugs/bulk?bug=${bug.key}`, "/bugs/bulk");
  const form = await open();
  const answers = await Promise.all([form.save({ comment: "Later" }), form.save({ comment: "Later" })]);
  answers.push(await form.save({ comment: "Later" }));
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
  expect(await commentsOn(bug)).toEqual(["Later"]);
  await form.save({ comment: "Sooner" });
  await (await open()).save({ comment: "Later" });
  expect(await commentsOn(bug)).toEqual(["Later", "Sooner", "Later"]);
});

test("a bulk edit takes an Idempotency-Key, and a repeat goes on with the bugs that failed", async () => {
  const [one, two] = [await file(developer), await file(developer)];
  const key = { "idempotency-key": "bulk-1" };
  const request = { bugs: [one.id, "later"], edit: { comment: "Once" } };
  const outcomes = async () => (await ok(manager.patch("/bugs", request, key))).items.map(({ outcome }) => outcome);
  expect(await outcomes()).toEqual(["changed", "failed"]);
  await ok(developer.patch(`/bugs/${two.id}`, { alias: "later" }));
  expect(await outcomes()).toEqual(["changed", "changed"]);
  expect([await commentsOn(one), await commentsOn(two)]).toEqual([["Once"], ["Once"]]);
  await failure(manager.patch("/bugs", { ...request, bugs: [two.id] }, key), 409, "idempotencyKeyReused");
});

test("a bug that a list names twice is edited once", async () => {
  const bug = await file(developer);
  await ok(manager.patch("/bugs", { bugs: [bug.id, bug.key], edit: { comment: "Ours" } }));
  const body = JSON.stringify({ ids: [bug.id, bug.key], comment: { body: "Theirs" } });
  const headers = { authorization: `Bearer ${manager.token}` };
  await fetch(`${site.url}/rest/bug/${bug.id}`, { method: "PUT", headers, body });
  expect(await commentsOn(bug)).toEqual(["Ours", "Theirs"]);
});

test("an upload's key is repeated only by the same bytes", async () => {
  const bug = await file(developer);
  const upload = (bytes) =>
    developer.post(`/bugs/${bug.id}/attachments?filename=a.txt`, bytes, { "idempotency-key": "upload-1" });
  const { id } = await ok(upload("aaaa"));
  expect((await ok(upload("aaaa"))).id).toBe(id);
  await failure(upload("aaab"), 409, "idempotencyKeyReused");
  expect((await ok(developer.get(`/bugs/${bug.id}/attachments`))).items).toHaveLength(1);
  expect((await developer.get(`/attachments/${id}/content`)).body).toBe("aaaa");
});
