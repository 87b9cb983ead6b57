import { readFileSync } from "node:fs";
import { join } from "node:path";
import { serviceNames } from "@lacewing/contracts";
import mongoose from "mongoose";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createAddresses } from "../../services/gateway/src/visits/addresses.ts";
import { startSite, temporaryFolder } from "../harness/index.ts";
import { ok, startTracker } from "./tracker.ts";

const NO_PROGRAMS = `export default {
  validate: ({ attachment }) => (attachment?.filename.endsWith(".exe") ? "No programs, please." : undefined),
};`;

let site, guest, customer, other, developer, file, client, db;
beforeAll(async () => {
  ({ site, guest, customer, other, developer, file } = await startTracker({
    services: serviceNames,
    env: { LACEWING_ATTACHMENT_LIMIT_MB: "1" },
    files: { "extensions/no-programs/index.js": NO_PROGRAMS },
  }));
  client = await mongoose.mongo.MongoClient.connect(site.settings.mongodbUrl);
  db = client.db(`${client.db().databaseName}_bugs`);
});
afterAll(() => client.close());

/** Sends inputs in their order. One that is a list is a file: its name, and its content. */
function send(person, path, inputs) {
  const form = new FormData();
  for (const [name, value] of inputs) {
    if (Array.isArray(value)) form.append(name, new Blob([value[1]]), value[0]);
    else form.append(name, value);
  }
  return person.submit(path, form);
}

const heldIn = (html) =>
  Array.from(html.matchAll(/name="fileHeld" value="([^"]*)"/g), ([, value]) => ["fileHeld", value]);
const attachmentsOf = async ({ key }) => (await ok(developer.get(`/bugs/${key}/attachments`))).items;
const contentsOf = async (bug) =>
  Promise.all(
    (await attachmentsOf(bug)).map(async ({ id }) => (await developer.get(`/attachments/${id}/content`)).body),
  );
const storedCount = () => db.collection("contents.files").countDocuments();

/** The inputs that name the files, once a preview has had them held. */
async function hold(person, bug, ...files) {
  const inputs = [["action", "preview"], ...files.map((each) => ["file", each])];
  return heldIn((await send(person, `/bugs/${bug.key}`, inputs)).body);
}

test.each(["filePrivate", "commentPrivate"])(
  "%s counts after the file too, and nobody else is mailed",
  async (mark) => {
    const bug = await file(customer, { summary: mark });
    const path = `/bugs/${bug.key}/attachments`;
    expect(
      (
        await send(developer, path, [
          ["file", ["secret.txt", "x"]],
          [mark, "true"],
        ])
      ).status,
    ).toBe(303);
    await send(developer, path, [["file", ["open.txt", "x"]]]);
    expect((await attachmentsOf(bug)).map((each) => each.private)).toEqual([true, false]);
    const toReporter = ({ recipients, subject }) => recipients.includes(customer.email) && subject.includes(mark);
    const first = await site.mail.waitFor((mail) => toReporter(mail) && mail.text.includes(".txt"));
    expect(first.text).toContain("open.txt");
    expect(first.text).not.toContain("secret.txt");
  },
);

test("a form that is sent twice at once attaches once, and other bytes under the same name are another file", async () => {
  const bug = await file(customer);
  const attach = (text) =>
    send(customer, `/bugs/${bug.key}/attachments`, [
      ["once", "a"],
      ["file", ["a.txt", text]],
    ]);
  const before = await storedCount();
  const answers = [
    ...(await Promise.all([attach("1"), attach("1"), attach("1")])),
    await attach("1"),
    await attach("2"),
  ];
  expect(answers.map(({ status }) => status)).toEqual([303, 303, 303, 303, 303]);
  expect(await contentsOf(bug)).toEqual(["1", "2"]);
  expect(await storedCount()).toBe(before + 2);
});

test("a file that is refused is named, stays in the form and drops no other", async () => {
  const bug = await file(customer);
  const files = [
    ["a.exe", "1"],
    [`${"n".repeat(300)}.txt`, "2"],
    ["c.txt", "3"],
  ].map((each) => ["file", each]);
  const { status, body } = await send(customer, `/bugs/${bug.key}/attachments`, files);
  expect(status).toBe(400);
  expect(body).toMatch(/1 file is attached\. n+\.txt was not attached: .*255.* a\.exe was not attached: .*No programs/);
  expect(heldIn(body)).toEqual([["fileHeld", expect.stringMatching(/\/a\.exe$/)]]);
  expect(await contentsOf(bug)).toEqual(["3"]);
});

test("a held file is its sender's alone", async () => {
  const bug = await file(customer);
  const held = await hold(customer, bug, ["mine.txt", "Mine"]);
  for (const stranger of [other, site.admin]) {
    expect((await send(stranger, `/bugs/${bug.key}/attachments`, held)).body).toContain("mine.txt was not attached");
    await send(stranger, `/bugs/${bug.key}`, [...held, ["fileRemoved", held[0][1]], ["action", "preview"]]);
  }
  expect(await contentsOf(bug)).toEqual([]);
  await send(customer, `/bugs/${bug.key}/attachments`, held);
  expect(await contentsOf(bug)).toEqual(["Mine"]);
});

test("nothing is held for a guest, or for a form without its token, whose other inputs still come back", async () => {
  const bug = await file(customer);
  const before = await storedCount();
  expect(await hold(guest, bug, ["a.txt", "1"])).toEqual([]);

  const form = new FormData();
  form.append("file", new Blob(["1"]), "a.txt");
  form.append("comment", "After the file");
  const headers = { cookie: `${createAddresses(site.url).cookieName("session")}=${customer.token}` };
  const answer = await fetch(`${site.url}/bugs/${bug.key}`, { method: "POST", headers, body: form });
  expect(answer.status).toBe(403);
  expect(await answer.text()).toMatch(
    /a\.txt was not attached.*After the file|After the file.*a\.txt was not attached/s,
  );
  expect(await storedCount()).toBe(before);
});

test("a file that is taken off is deleted, and one person's files have a bound, which the oldest pay for", async () => {
  const bug = await file(other);
  const before = await storedCount();
  const [removed] = await hold(other, bug, ["a.txt", "1"]);
  await send(other, `/bugs/${bug.key}`, [removed, ["fileRemoved", removed[1]], ["action", "preview"]]);
  expect(await storedCount()).toBe(before);

  const oldest = await hold(other, bug, ["oldest.txt", "1"]);
  const full = Array.from({ length: 20 }, (_, index) => [`${index}.bin`, Buffer.alloc(2 ** 20)]);
  expect(await hold(other, bug, ...full)).toHaveLength(20);
  expect(await storedCount()).toBe(before + 20);
  expect((await send(other, `/bugs/${bug.key}/attachments`, oldest)).body).toContain("It is kept no more");
});

test("held files outlast their services, and are swept once expired, but for the content of attachments", async () => {
  const bug = await file(customer);
  const [kept] = await hold(customer, bug, ["kept.txt", "Kept"], ["left.txt", "Left"]);
  for (const name of ["gateway", "bugs"]) {
    await site.stopService(name);
    await site.startService(name);
  }
  await send(customer, `/bugs/${bug.key}/attachments`, [kept]);

  await site.stopService("bugs");
  await db.collection("heldFiles").updateMany({}, { $set: { expiresAt: new Date(Date.now() - 1).toISOString() } });
  await site.startService("bugs");
  await expect.poll(() => db.collection("heldFiles").countDocuments()).toBe(0);
  expect(await storedCount()).toBe(await db.collection("attachments").countDocuments());
  expect(await contentsOf(bug)).toEqual(["Kept"]);
});

test("a held file is in a backup, and in no export", async () => {
  const bug = await file(customer);
  const held = await hold(customer, bug, ["unsent.txt", "Never sent"]);
  const [backup, exported] = ["backup.tgz", "export.jsonl"].map((name) => join(temporaryFolder(), name));
  expect((await site.cli(["export", exported])).code).toBe(0);
  const text = readFileSync(exported, "utf8");
  expect(text).toContain("open.txt");
  expect(text).not.toMatch(/unsent\.txt|Never sent/);

  expect((await site.cli(["backup", backup])).code).toBe(0);
  const copy = await startSite({ services: [], admin: false });
  expect((await copy.cli(["restore", backup])).code).toBe(0);
  for (const name of ["auth", "bugs", "gateway"]) await copy.startService(name);
  const { token } = await ok(copy.api().post("/sessions", { login: "pat", password: customer.password }));
  await send(copy.api(token), `/bugs/${bug.key}/attachments`, held);
  const [{ id }] = (await ok(copy.api(token).get(`/bugs/${bug.key}/attachments`))).items;
  expect((await copy.api(token).get(`/attachments/${id}/content`)).body).toBe("Never sent");
});
