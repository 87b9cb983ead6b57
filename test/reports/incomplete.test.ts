import { Catalog, Directory, ops, serviceNames } from "@lacewing/contracts";
import { parseQuery } from "@lacewing/query";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { compileInRanges } from "../../services/reports/src/copy/compile-in-ranges.ts";
import { putTemplate } from "../mail/mail-steps.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, file, copy, source;
const WARNING = "This report is incomplete";

beforeAll(async () => {
  const options = { services: serviceNames, env: { LACEWING_LOG_LEVEL: "silent" } };
  ({ site, admin, customer, developer, file } = await startTracker(options));
  copy = await connectDatabase("reports", site.settings.mongodbUrl);
  source = await connectDatabase("bugs", site.settings.mongodbUrl);
  for (const summary of ["Plain trouble", "Secret trouble", "Third trouble"]) await file(developer, { summary });
  return () => Promise.all([copy.close(), source.close()]);
});

async function counted(person, q = "") {
  const { incomplete, rows } = await ok(person.get(`/reports/counts?q=${q}`));
  return { incomplete, total: rows.at(-1).cells[0].value };
}
const notes = (template) => customer.get(`/products/WEB/release-notes?q=is:open&template=${template}`);
const validateCopy = (validator) => copy.db.command({ collMod: "bugs", validator });

/** Makes a change whose event has all but its last try behind it, which spares the test the pauses between them. */
async function onLastTry(change) {
  await counted(admin);
  await site.stopService("reports");
  await change();
  await expect.poll(() => source.collection("outbox").countDocuments({ pending: true })).toBe(0);
  const position = await source.collection("outbox").countDocuments();
  await copy.collection("eventFailures").insertOne({ _id: `copy-${position}`, count: 5 });
  await site.startService("reports");
}

test("while an event is parked, every report says so and leaves its bug out, until the copy repairs itself", async () => {
  expect(await counted(customer)).toEqual({ incomplete: false, total: 3 });
  const saved = await ok(customer.post("/saved-reports", { name: "Weekly", report: { kind: "counts" } }));
  await onLastTry(async () => {
    await validateCopy({ private: false });
    await ok(developer.patch("/bugs/2", { private: true }));
  });

  expect(await counted(customer)).toEqual({ incomplete: true, total: 2 });
  for (const kind of ["counts", "trend", "open", "age", "resolve-time"]) {
    expect((await ok(customer.get(`/reports/${kind}`))).incomplete, kind).toBe(true);
    expect(await ok(customer.page(`/reports/${kind}`)), kind).toContain(WARNING);
  }
  putTemplate(site, "relnotes/own.xml", '<notes>\n<repeat>\n<bug><tag name="description"/></bug>\n</repeat>\n</notes>');
  const templates = ["default.txt", "default.md", "default.html", "default.csv", "own.xml"];
  for (const download of [customer.get("/reports/counts/csv"), ...templates.map(notes)]) {
    const { body, headers } = await download;
    expect(headers.get("lacewing-incomplete"), JSON.stringify(body)).toBe("true");
    expect(body).toContain(WARNING);
    expect(body).not.toContain("Secret");
  }
  putTemplate(site, "relnotes/own.json", '{ "product": "<tag name="module"/>" }');
  await failure(notes("own.json"), 503, "reportsBehind");
  expect(await ok(customer.page("/reports?q=is:open"))).toContain(`role="status">${WARNING}`);
  expect((await site.cli(["release-notes", "WEB"])).stderr).toContain(WARNING);
  await copy.collection("savedReports").updateOne({ _id: saved.id }, { $set: { nextAt: "2026-01-05T08:00:00.000Z" } });
  const mail = await site.mail.waitFor(({ subject }) => subject === "Report: Weekly");
  for (const text of [mail.text, mail.attachments[0].content.toString()]) expect(text).toContain(WARNING);

  await site.stopService("reports");
  await validateCopy({});
  await site.startService("reports");
  await expect.poll(() => counted(developer)).toEqual({ incomplete: false, total: 3 });
  expect(await counted(customer)).toEqual({ incomplete: false, total: 2 });
  const { body, headers } = await notes("default.txt");
  expect([body.includes("Plain trouble"), body.includes(WARNING), headers.get("lacewing-incomplete")]).toEqual([
    true,
    false,
    null,
  ]);
  expect(await copy.collection("parkedEvents").countDocuments()).toBe(0);
});

test("a query whose words match many bugs is asked in ranges, which give each bug once", async () => {
  const { client } = site.operator;
  const catalog = new Catalog(await client.call(ops.readCatalog, {}));
  const directory = new Directory(await client.call(ops.readDirectory, {}));
  const { caller } = await client.call(ops.actFor, { person: directory.findPerson("sam").id });
  const numbers = Array.from({ length: 300 }, (_, place) => place + 1);
  const everyNth = { even: 2, third: 3, fifth: 5 };
  const match = async (word) => numbers.filter((number) => number % everyNth[word] === 0).reverse();
  const context = { caller, catalog, directory, now: new Date() };
  const { filters } = await compileInRanges(parseQuery("(even OR third) -fifth OR -even"), context, match, 20);

  const bugs = copy.collection("numbers");
  await bugs.insertMany(numbers.map((_id) => ({ _id })));
  const found = await Promise.all(filters.map((filter) => bugs.distinct("_id", filter)));
  expect(found.flat()).toEqual(numbers.filter((number) => number % 5 !== 0 || number % 2 !== 0));
  const lists = JSON.stringify(filters).match(/"\$in":\[[^\]]*/g);
  expect(Math.max(...lists.map((list) => list.split(",").length))).toBeLessThanOrEqual(20);
});

test("when the bugs' database alone is put back to an earlier state, the copy is built again", async () => {
  const names = ["bugs", "entries", "outbox", "counters"];
  const earlier = await Promise.all(names.map((name) => source.collection(name).find().toArray()));
  await file(developer, { summary: "Lost", priority: "P5" });
  expect(await counted(developer, "priority:P5")).toEqual({ incomplete: false, total: 1 });
  const position = await source.collection("outbox").countDocuments();
  await expect.poll(() => copy.collection("landmarks").findOne()).toMatchObject({ position });

  for (const name of ["reports", "bugs"]) await site.stopService(name);
  for (const [place, name] of names.entries()) {
    await source.collection(name).deleteMany({});
    await source.collection(name).insertMany(earlier[place]);
  }
  await site.startService("bugs");
  for (const summary of ["After", "And after"]) await file(developer, { summary, priority: "P4" });
  await site.startService("reports");
  expect(await counted(developer, "priority:P5")).toEqual({ incomplete: false, total: 0 });
  expect(await counted(developer, "priority:P4")).toEqual({ incomplete: false, total: 2 });
});

test("an event that can never be stored is made up for by its bug as it is today", async () => {
  await onLastTry(async () => {
    await ok(developer.patch("/bugs/3", { priority: "P1" }));
    await source
      .collection("outbox")
      .updateOne(
        { "data.bug.priority": { $exists: true }, subject: "3", "data.bug.revision": 2 },
        { $set: { "data.bug": {} } },
      );
    await site.startNats({ wipe: true });
  });
  await expect.poll(() => counted(customer, "priority:P1")).toEqual({ incomplete: false, total: 1 });
});
