import { createHash } from "node:crypto";
import { join } from "node:path";
import fc from "fast-check";
import { beforeAll, beforeEach, describe, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { press, startBrowsing } from "../browser/browsing.ts";
import { temporaryFolder, writeFiles } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { bugXml, commentXml } from "./exports.ts";
import { previewAndImport } from "./uploads.ts";

let site, admin, db, product;
let products = 0;

/** Each case has a product of its own, and knows of no earlier import. */
async function startAfresh() {
  product = `P${++products}`;
  await db.collection("origins").deleteMany({});
}

beforeAll(async () => {
  ({ site, admin } = await startTracker());
  db = await connectDatabase("bugs", site.settings.mongodbUrl);
  return () => db.close();
});
beforeEach(startAfresh);

const run = (content, options) =>
  previewAndImport(admin, { export: content.replaceAll("KEY-", `${product}-`) }, { product, ...options });
const stored = async () => (await ok(admin.get(`/bugs?limit=1000&q=product:${product}+sort:id`))).items;
const sheet = (...lines) => lines.join("\n");
const json = (...bugs) =>
  JSON.stringify(bugs.map((bug) => ({ creation_time: "2020-01-01T10:11:12Z", status: "NEW", ...bug })));
const issues = (...all) => JSON.stringify(all.map((issue) => ({ state: "open", ...issue })));

/** Leaves of what is known of imported bugs only what release 0.1 stored. */
function asFirstRelease() {
  return db
    .collection("origins")
    .updateMany({ imported: { $ne: null } }, [
      { $unset: ["imported.description", "imported.reporter", "imported.row", "imported.reading"] },
      { $set: { source: { $first: { $split: ["$source", "#"] } } } },
    ]);
}

describe.each([
  ["this release", () => {}],
  ["release 0.1", asFirstRelease],
])("after an import by %s", (_release, age) => {
  test.each([
    [
      "ids from 1 and the same days",
      sheet("ID,Summary,Created", "1,Door sticks,2026-01-05", "2,Lamp is out,2026-01-05"),
      sheet("ID,Summary,Created", "1,Login fails,2026-01-05", "2,Slow search,2026-01-05"),
    ],
    [
      "ids from 1 and the same minutes",
      sheet("ID,Summary,Created", "1,Door sticks,2026-01-05 09:30", "2,Lamp is out,2026-01-05 09:30"),
      sheet("ID,Summary,Created", "1,Login fails,2026-01-05 09:30", "2,Slow search,2026-01-05 09:30"),
    ],
    [
      "one row of the same day",
      "ID,Summary,Created\n1,Door sticks,2026-01-05",
      "ID,Summary,Created\n1,Slow,2026-01-05",
    ],
    [
      "one summary in common",
      sheet("ID,Summary,Status", "1,Crash,open", "2,Lamp is out,open", "3,Door sticks,open"),
      sheet("ID,Summary,Status", "1,Crash,closed", "2,Slow search,open", "3,Login fails,open"),
    ],
    [
      "one reporter and one minute for all rows",
      sheet("ID,Summary,Reporter,Created", "1,Door,ann,2026-01-05 09:30", "2,Lamp,ann,2026-01-05 09:30"),
      sheet("ID,Summary,Reporter,Created", "1,Login,ann,2026-01-05 09:30", "2,Search,ann,2026-01-05 09:30"),
    ],
    [
      "the same minute and another reporter",
      "ID,Summary,Description,Reporter,Created\n1,Door,Sticks,ann,2026-01-05 09:30",
      "ID,Summary,Description,Reporter,Created\n1,Login,Fails,bo,2026-01-05 09:30",
    ],
    ["the same keys", "Key,Summary,Created\nKEY-1,Door,2026-01-05", "Key,Summary,Created\nKEY-1,Login,2026-01-05"],
    ["no ids and other descriptions", "Summary,Description\nCrash,On saving", "Summary,Description\nCrash,On printing"],
    ["no ids and another status", "Summary,Status\nCrash,open\nDoor,open", "Summary,Status\nCrash,closed\nLamp,open"],
    ["no ids and another column", "Summary,Status,Shop\nCrash,open,North", "Summary,Status,Shop\nCrash,open,South"],
    ["no ids and other days", "Summary,Created\nBackup failed,2026-01-05", "Summary,Created\nBackup failed,2026-01-12"],
    [
      "Bugzilla's JSON",
      json({ id: 1, summary: "Door", description: "It sticks" }),
      json({ id: 1, summary: "Login", description: "It fails" }),
    ],
    [
      "GitHub's issues without addresses",
      issues({ number: 1, title: "Update README", body: "Typo", created_at: "2024-01-01T10:00:00Z" }),
      issues({ number: 1, title: "Update README", state: "closed", created_at: "2025-02-02T10:00:00Z" }),
    ],
  ])("a file about other bugs, with %s, changes none", async (_case, first, second) => {
    await run(first);
    await age();
    const before = await stored();
    const { counts, preview } = await run(second);
    expect(counts).toMatchObject({ bugs: preview.length, updated: 0, alreadyImported: 0 });
    const after = await stored();
    expect(after).toEqual(expect.arrayContaining(before));
    expect(after).toHaveLength(before.length + preview.length);
    for (const again of [first, second]) expect((await run(again)).counts).toMatchObject({ bugs: 0, updated: 0 });
  });

  test.each([
    ["an id", "ID,Summary,Status\n1,Crash,open", "ID,Summary,Status\n1,Crash,closed"],
    [
      "a new summary and its minute",
      "ID,Summary,Status,Created\n1,Crash,open,2026-01-05 09:30",
      "ID,Summary,Status,Created\n1,Crash on saving,closed,2026-01-05 09:30",
    ],
    [
      "a new summary among known rows",
      sheet("ID,Summary,Status,Created", "1,Crash,open,2026-01-05", "2,Door,open,2026-01-05"),
      sheet("ID,Summary,Status,Created", "1,Crash on saving,closed,2026-01-05", "2,Door,open,2026-01-05"),
    ],
    ["no id among known rows", "Summary,Status\nCrash,open\nDoor,open", "Status,Summary\nclosed,Crash\nopen,Door"],
    [
      "no id, in another place among its namesakes",
      sheet("Summary,Description,Status", "Crash,On saving,open", "Crash,On printing,open"),
      sheet("Summary,Description,Status", "Crash,On printing,open", "Crash,On saving,closed"),
    ],
    [
      "a new summary in JSON",
      json({ id: 1, summary: "Crash" }),
      json({ id: 1, summary: "Crash on saving", status: "RESOLVED", last_change_time: "2021-01-01T00:00:00Z" }),
    ],
  ])("a later export updates a row with %s", async (_case, first, later) => {
    const rows = (await run(first)).counts.bugs;
    await age();
    expect((await run(later)).counts).toMatchObject({ bugs: 0, updated: 1, alreadyImported: rows - 1, unclear: 0 });
    const closed = (await stored()).filter(({ open }) => !open);
    expect(closed).toMatchObject([{ summary: expect.stringContaining("Crash") }]);
  });

  test.each([
    ["the summary of a later row", "2024-05-01", ["Login", "Typo", "Data loss"], ["Login", "Data loss"]],
    ["that summary and its minute", "2024-05-01 09:30", ["Login", "Typo", "Data loss"], ["Login", "Data loss"]],
    ["a day that all rows share", "2024-05-01", ["Login", "Cart", "Typo"], ["Login", "Cart", "Brand new"]],
  ])("a row that takes over an id, with %s, is asked about", async (_case, created, first, later) => {
    const numbered = (summaries) =>
      sheet("ID,Summary,Created", ...summaries.map((summary, place) => `${place + 1},${summary},${created}`));
    await run(numbered(first));
    await age();
    expect((await run(numbered(later))).counts).toMatchObject({ bugs: 1, updated: 0, unclear: 1 });
    expect((await stored()).map(({ summary }) => summary)).toEqual([...first, later.at(-1)]);
  });

  test.each([[[1]], [[2, 3]]])(
    "a short export updates the bugs %j, whose texts were all rewritten",
    async (changed) => {
      const jira = (numbers, text) =>
        sheet(
          "Summary,Issue key,Issue id,Reporter,Created,Description",
          ...numbers.map((n) => `${text} ${n},KEY-${n},2000${n},jo,1${n}/Jan/24 10:0${n} AM,${text} text`),
        );
      await run(jira([1, 2, 3, 4], "Old"));
      await age();
      expect((await run(jira(changed, "New"))).counts).toMatchObject({ bugs: 0, updated: changed.length, unclear: 0 });
    },
  );
});

test("a row without an id is stored under the name that release 0.1 gave it", async () => {
  await run("Summary,Status\nCrash,open");
  const digest = createHash("sha256").update('["","Crash"]').digest("base64url").slice(0, 16);
  expect(await db.collection("origins").distinct("number")).toEqual([`${digest} 1`]);
});

test("the same file with a corrected mapping updates its bugs", async () => {
  const content = "ID,Summary,Hush\n1,Crash,yes";
  await run(content);
  expect((await run(content, { columns: "Hush=private" })).counts).toMatchObject({ bugs: 0, updated: 1 });
  expect(await stored()).toMatchObject([{ private: true }]);
});

test("links stay within their own file, also when its ids clash only in its last rows", async () => {
  await run("ID,Summary,Depends on\n1,First one,\n2,First two,300");
  const rows = Array.from({ length: 300 }, (_, place) => `${300 - place},Second ${300 - place},${place ? "" : 1}`);
  expect((await run(sheet("ID,Summary,Depends on", ...rows))).codes).toContain("otherTracker");
  const bugs = await stored();
  const named = (summary) => bugs.find((bug) => bug.summary === summary);
  expect(named("Second 300").dependsOn).toEqual([named("Second 1").id]);
  expect(named("First two").dependsOn).toEqual([expect.not.toBeOneOf(bugs.map(({ id }) => id))]);
});

test.each([
  ["before it", 0, {}],
  ["a batch before it", 260, {}],
  ["before it, once it is said to be the same", 0, { same: "3" }],
])("links to an unclear row go to that row, from after it and from %s", async (_case, between, options) => {
  const summary = "Something else";
  const header = "ID,Summary,Depends on";
  await run(sheet(header, "1,H1,", "2,H2,", "3,H3,"));
  const filling = Array.from({ length: between }, (_, place) => `${place + 10},Filling ${place},`);
  const later = sheet(header, "1,H1,", "2,H2,", "5,Before,3", ...filling, `3,${summary},`, "4,After,3");
  await run(later, options);
  await run(`${later}\n6,Next time,3`);
  const bugs = await stored();
  const { id } = bugs.find((bug) => bug.summary === summary);
  const linking = bugs.filter(({ dependsOn }) => dependsOn.length > 0);
  expect(linking.map(({ dependsOn }) => dependsOn)).toEqual([[id], [id], [id]]);
});

test("comments in a file of their own do not land on a spreadsheet's row of that number", async () => {
  await run("ID,Summary\n1,Door sticks");
  const comments = [{ count: 1, text: "Of another bug", creation_time: "2020-01-02T00:00:00Z" }];
  const part = JSON.stringify({ bugs: { 1: { comments } } });
  expect(await run(part)).toMatchObject({ counts: { comments: 0 }, codes: ["unclearPart"] });
  const together = await previewAndImport(admin, { a: part, b: json({ id: 1, summary: "Login" }) }, { product });
  expect(together.counts).toMatchObject({ bugs: 1, comments: 1 });
  expect(await stored()).toMatchObject([{ commentCount: 0 }, { summary: "Login", commentCount: 1 }]);
});

describe("an unclear row", () => {
  const first = "Summary,Status\nCrash,open\nDoor,open";
  const second = "Summary,Status\nCrash,closed\nDoor,closed";
  const states = async () => (await stored()).map(({ summary, open }) => `${summary} ${open ? "open" : "closed"}`);

  test("is asked about in the API, and is a new bug unless the answer says otherwise", async () => {
    await run(first);
    const { counts, unclear, codes } = await run(second, { same: "Door" });
    expect(counts).toMatchObject({ bugs: 1, updated: 1, unclear: 1 });
    expect(unclear).toMatchObject([
      { row: "Crash", same: false, earlier: { key: (await stored())[0].key } },
      { row: "Door", same: true },
    ]);
    expect(codes).toContain("unclear");
    expect(await states()).toEqual(["Crash open", "Door closed", "Crash closed"]);
  });

  test("that shares its summary has a name of its own, and is not paired by its order", async () => {
    const header = "Summary,Status,Description";
    await run(sheet(header, "Crash,open,one", "Crash,open,two"));
    const later = sheet(header, "Crash,closed,two edited", "Crash,open,one edited");
    const { counts, unclear, codes } = await run(later, { unclear: "same", same: "Crash (2)" });
    expect(unclear).toMatchObject([
      { row: "Crash (1)", same: false },
      { row: "Crash (2)", same: true },
    ]);
    expect(counts).toMatchObject({ bugs: 1, unclear: 1 });
    expect(codes).toContain("cannotPair");
    expect(await states()).toEqual(["Crash open", "Crash open", "Crash closed"]);
  });

  test.each([
    ["its reporter", ["open,ann,one", "open,bo,two"], ["closed,bo,two edited", "open,ann,one edited"]],
    ["what the others leave", ["open,ann,one", "open,ann,two"], ["closed,ann,two edited", "open,ann,one"]],
  ])("that shares its summary is paired by %s", async (_case, before, later) => {
    const crashes = (rows) => sheet("Summary,Status,Reporter,Description", ...rows.map((row) => `Crash,${row}`));
    await run(crashes(before));
    await run(crashes(later), { unclear: "same" });
    expect(await states()).toEqual(["Crash open", "Crash closed"]);
  });

  test("is one whose source is named only once, unless it is unchanged", async () => {
    await run("ID,Summary,Status\n1,Crash,open\n2,Door,open", { source: "f" });
    const { counts } = await run("ID,Summary,Status\n1,Crash,open\n2,Door,closed");
    expect(counts).toMatchObject({ alreadyImported: 1, unclear: 1, bugs: 1 });
    expect((await run("ID,Summary,Status\n2,Door,closed", { source: "g" })).counts.unclear).toBe(1);
  });

  test("is listed by the command, which takes the answer as an option", async () => {
    await run(first);
    const path = join(writeFiles(temporaryFolder(), { "a.csv": second }), "a.csv");
    const { stdout } = await site.cli(["import", path, "--product", product, "--dry-run"]);
    expect(stdout).toMatch(/--unclear same.*For 2 rows it is unclear.*“Crash” is P\d+-\d+: “Crash”\?/s);
    expect((await site.cli(["import", path, "--product", product, "--unclear", "same"])).code).toBe(0);
    expect(await states()).toEqual(["Crash closed", "Door closed"]);
  });

  test("is asked about in the page", async () => {
    await run(first);
    const page = await (await startBrowsing(site))(admin);
    await page.goto(`${site.url}/admin/import`);
    const buffer = Buffer.from(second);
    await page.setInputFiles("#file", { name: "list.csv", mimeType: "text/csv", buffer });
    await press(page, "Upload and preview");
    await page.getByLabel("Product of rows that name none").fill(product);
    await press(page, "Preview again");
    expect(await page.locator("main").textContent()).not.toMatch(/--[a-z]/);
    expect((await page.getByLabel(/“Crash” is/).boundingBox()).y).toBeLessThan(600);
    await page.getByLabel(/“Crash” is/).check();
    await press(page, "Import");
    await page.getByText("Imported", { exact: true }).waitFor();
    expect(await states()).toEqual(["Crash closed", "Door open", "Door closed"]);
  });
});

test("whatever is imported after whatever, the preview is right", { timeout: 180_000 }, async () => {
  const row = fc.record({
    id: fc.integer({ min: 1, max: 3 }),
    summary: fc.constantFrom("Crash", "Door", "Lamp"),
    description: fc.constantFrom("", "On saving", "On printing"),
    status: fc.constantFrom("NEW", "RESOLVED"),
    created: fc.constantFrom("2026-01-05 00:00", "2026-01-06 09:30"),
    person: fc.constantFrom("ann", "Ann", "Bo Example", "bo@example.test"),
    link: fc.integer({ min: 1, max: 4 }),
  });
  const personOf = ({ person }) => `${product}${person}`;
  const tableOf = (columns) => (rows) => {
    const cellsOf = (each) => ({ ...each, reporter: personOf(each), blocks: each.link, [`${product}x`]: each.status });
    const headers = [...columns, `${product}x`];
    return sheet(headers, ...rows.map((each) => headers.map((header) => cellsOf(each)[header])));
  };
  const writers = {
    full: tableOf(["id", "summary", "description", "status", "created", "reporter", "blocks"]),
    undated: tableOf(["id", "summary", "status"]),
    withoutIds: tableOf(["summary", "description", "status"]),
    xml: (rows) =>
      rows
        .map(({ id, description, link, ...rest }) => {
          const who = `<who name="Name ${link}">${personOf(rest)}</who>`;
          return bugXml(id, {
            ...rest,
            product,
            more: `${commentXml(description, { who })}<alias>${product}a${link}</alias>`,
          });
        })
        .join(""),
    comments: (rows) =>
      json(
        ...rows.map(({ id, summary }) => ({ id, comments: [{ count: 1, text: summary, time: "2026-02-01 10:00" }] })),
      ),
  };
  const file = fc.tuple(fc.constantFrom(...Object.keys(writers)), fc.array(row, { minLength: 1, maxLength: 4 }));
  const step = fc.tuple(fc.array(file, { minLength: 1, maxLength: 3 }), fc.constantFrom({}, {}, { unclear: "same" }));
  const totals = { bugs: 0, updated: 0, alreadyImported: 0, unclear: 0, people: 0, fields: 0 };
  for (const steps of fc.sample(fc.array(step, { minLength: 2, maxLength: 3 }), { seed: 15, numRuns: 25 })) {
    await startAfresh();
    for (const [files, options] of steps) {
      const named = Object.fromEntries(files.map(([form, rows], place) => [`${place}.csv`, writers[form](rows)]));
      const { counts } = await previewAndImport(admin, named, { product, ...options });
      for (const name of Object.keys(totals)) totals[name] += counts[name];
    }
  }
  for (const [name, total] of Object.entries(totals)) expect(total, name).toBeGreaterThan(5);
});
