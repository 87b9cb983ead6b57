import { beforeAll, expect, test } from "vitest";
import { formIn } from "../tracker/forms.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { findAll, openPage, readPage } from "./reading-pages.ts";

const BOARD_FORM = '/bugs/board\\?q=[^"]*';

let admin, developer, file;

beforeAll(async () => {
  ({ admin, developer, file } = await startTracker({ smtp: false }));
  const transitions = [{ to: "CONFIRMED" }, { to: "RESOLVED", needsComment: true }];
  await ok(admin.patch("/fields/status/values/IN_PROGRESS", { transitions }));
  await ok(admin.patch("/fields/status/values/VERIFIED", { transitions: [{ to: "CONFIRMED" }] }));
});

async function send(page, inputs) {
  const [{ attribs }] = findAll(page.main, (element) => element.attribs.id === "move");
  const { status, headers, body } = await developer.submit(attribs.action, inputs);
  if (status === 303) return openPage(developer, headers.get("location"));
  return readPage(developer, { status, body, address: attribs.action });
}

function drop(page, key, status) {
  const [card] = findAll(page.main, ({ attribs }) => attribs["data-move"]?.startsWith(`${key} `));
  return send(page, { move: `${card.attribs["data-move"]} ${status}` });
}

const sendComment = (page, inputs) => send(page, { move: formIn(page.body, BOARD_FORM).move, ...inputs });

async function inProgress(summary) {
  const { key } = await file(developer, { summary });
  await ok(developer.patch(`/bugs/${key}`, { status: "IN_PROGRESS" }));
  return key;
}

test("on a board opened from the usual list, a card that is dropped on RESOLVED is there and counted", async () => {
  const { key } = await file(developer);
  const board = await (await openPage(developer, "/bugs?columns=summary,severity")).follow("Board");
  const after = await drop(board, key, "RESOLVED");
  expect(after.columns.RESOLVED).toMatchObject({ count: 1, keys: [key] });
  expect((await after.follow("Show as a list")).address).toBe("/bugs?q=&columns=summary%2Cseverity");
});

test.each(["is:open", "status:UNCONFIRMED", "-status:RESOLVED", "no:resolution"])(
  "a board of %s gives no count for RESOLVED, keeps a card that is dropped there in sight, and can take the column in",
  async (condition) => {
    const { key, id } = await file(developer);
    const board = await openPage(developer, `/bugs/board?q=id:${id}+${condition}`);
    expect(board.columns.RESOLVED).toMatchObject({
      count: null,
      text: expect.stringContaining("Not part of this search"),
    });
    const after = await drop(board, key, "RESOLVED");
    expect(after.columns.RESOLVED).toMatchObject({ keys: [key], text: expect.stringContaining("does not find it") });
    const wider = await after.follow("Include RESOLVED");
    expect(wider.columns.RESOLVED).toMatchObject({ count: 1, keys: [key] });
    expect(wider.text).not.toContain("does not find it");
  },
);

test("the board of a bug's key has that bug, and a card that the reader may not see is not shown as moved", async () => {
  const { key } = await file(developer);
  expect((await openPage(developer, `/bugs/board?q=${key}`)).keys).toEqual([key]);
  await ok(admin.post("/groups", { name: "staff" }));
  await ok(admin.put("/groups/staff/members/admin"));
  await ok(admin.post("/products", { key: "SEC", name: "Secret", groups: ["staff"] }));
  const hidden = await file(admin, { product: "SEC" });
  const board = await openPage(developer, `/bugs/board?q=${key}&moved=${hidden.id}`);
  expect(board).toMatchObject({ status: 200, keys: [key] });
});

test("a move that needs a comment goes through after a collision, from where the card is by then", async () => {
  const key = await inProgress("Contested");
  const asked = await drop(await openPage(developer, "/bugs/board"), key, "RESOLVED");
  await ok(admin.patch(`/bugs/${key}`, { status: "CONFIRMED" }));
  const refused = await sendComment(asked, { comment: "Done" });
  expect(refused.problem).toContain("meanwhile");
  expect(refused.text).toContain("It moves from CONFIRMED to RESOLVED.");
  expect(await ok(admin.get(`/bugs/${key}`))).toMatchObject({ status: "CONFIRMED", commentCount: 0 });

  await ok(admin.patch(`/bugs/${key}`, { status: "IN_PROGRESS" }));
  const again = await sendComment(refused, { comment: "Done" });
  expect(again.problem).toContain("meanwhile");
  expect((await sendComment(again, { comment: "Done" })).columns.RESOLVED.keys).toContain(key);
  expect(await ok(admin.get(`/bugs/${key}`))).toMatchObject({ status: "RESOLVED", commentCount: 1 });
});

test("the comment can still be added when the card has gone where the move cannot follow", async () => {
  const key = await inProgress("Overtaken");
  const asked = await drop(await openPage(developer, "/bugs/board"), key, "RESOLVED");
  await ok(admin.patch(`/bugs/${key}`, { status: "RESOLVED", resolution: "WONTFIX", comment: "No" }));
  await ok(admin.patch(`/bugs/${key}`, { status: "VERIFIED" }));
  const refused = await sendComment(asked, { comment: "I had a fix" });
  expect(formIn(refused.body, BOARD_FORM).comment).toBe("I had a fix");
  expect(refused.text).toContain("Only add the comment");
  expect(refused.text).not.toContain("Comment and move");
  await send(refused, formIn(refused.body, BOARD_FORM));
  expect(await ok(admin.get(`/bugs/${key}`))).toMatchObject({ status: "VERIFIED", commentCount: 2 });
});

test("every card that left the search stays in sight, as does one that someone else moved first", async () => {
  const keys = [(await file(developer)).key, (await file(developer)).key, await inProgress("Taken")];
  let board = await openPage(developer, "/bugs/board?q=is:open");
  await ok(admin.patch(`/bugs/${keys[2]}`, { status: "RESOLVED", comment: "Mine" }));
  for (const key of keys.slice(0, 2)) board = await drop(board, key, "RESOLVED");
  expect(board.columns.RESOLVED.keys).toEqual([keys[1], keys[0]]);
  const refused = await send(board, { move: `${keys[2]} 1 CONFIRMED` });
  expect(refused.problem).toContain("meanwhile");
  expect(refused.columns.RESOLVED.keys).toEqual([keys[1], keys[0], keys[2]]);
});
