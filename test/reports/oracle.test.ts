// Every kind of report, in every form, against numbers that are worked out apart from the reports service.
import { parse as parseCsv } from "csv-parse/sync";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { writeFiles } from "../harness/index.ts";
import { failure, ok } from "../tracker/tracker.ts";
import { asTexts, daysAfter, expectedTable, localDay } from "./oracle.ts";
import { mainOf, pointsIn, tableIn } from "./read-page.ts";
import { startWithHistory } from "./seeded-history.ts";

const ZONES = ["Europe/Berlin", "America/Santiago", "Australia/Lord_Howe", "Asia/Kathmandu"];

let site, readers, db;

beforeAll(async () => {
  ({ site, readers } = await startWithHistory(ZONES));
  db = await connectDatabase("reports", site.settings.mongodbUrl);
});

afterAll(() => db.close());

function requestsFor(zone) {
  const today = localDay(Date.now(), zone);
  const ranges = [
    { from: "2025-03-30", to: "2026-01-20", interval: "month" },
    { from: "2025-09-06", to: "2025-09-08", interval: "day" },
    { from: "2025-10-01", to: "2025-11-04", interval: "week" },
    { from: daysAfter(today, -1), to: daysAfter(today, 2), interval: "day" },
  ];
  return [
    { kind: "counts", rows: "product", columns: "status" },
    { kind: "counts", rows: "milestone", columns: "component" },
    { kind: "age", columns: "priority" },
    ...["trend", "open", "resolve-time"].flatMap((kind) => ranges.map((range) => ({ kind, ...range }))),
    { kind: "trend", from: "2025-09-07", to: daysAfter(today, 400), interval: "year" },
    { kind: "burndown", milestone: "WEB/1.0", ...ranges[0] },
    { kind: "burndown", milestone: "APP/1.0", ...ranges[1] },
    { kind: "burndown", milestone: "WEB/2.0", ...ranges[3] },
  ];
}

const pathOf = ({ kind, ...rest }, ending = "") => `/reports/${kind}${ending}?${new URLSearchParams(rest)}`;
const rowsOfCsv = (text) => parseCsv(text, { bom: true }).slice(1);
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
const valuesOf = (report) => asTexts(report.rows.map(({ label, cells }) => [label, ...cells]));

async function expectReport(person, request, table) {
  const report = await ok(person.get(pathOf(request)));
  expect(valuesOf(report), pathOf(request)).toEqual(asTexts(table));
  const expected = table.flatMap(([, ...cells]) => cells);
  const listed = report.rows
    .flatMap(({ cells }) => cells)
    .map(async ({ q }, place) => {
      const ids = q === null ? undefined : (await ok(person.get(`/bug-ids?${new URLSearchParams({ q })}`))).ids;
      expect(ids && ascending(ids), `${pathOf(request)}: ${q}`).toEqual(expected[place].ids);
    });
  await Promise.all(listed);
  return report;
}

describe.each(ZONES)("for a reader in %s", (zone) => {
  const reader = () => readers.find((each) => each.zone === zone);

  test("the API's numbers are right, and each leads to its bugs", async () => {
    const { person, bugs } = reader();
    for (const request of requestsFor(zone)) await expectReport(person, request, expectedTable(bugs, zone, request));
  });

  test("the page, its chart and the CSV have the same", async () => {
    const { person, bugs } = reader();
    for (const request of requestsFor(zone)) {
      const expected = asTexts(expectedTable(bugs, zone, request));
      const main = mainOf((await person.page(pathOf(request))).body);
      expect(tableIn(main), pathOf(request)).toEqual(expected);
      expect(rowsOfCsv((await person.page(pathOf(request, "/csv"))).body), pathOf(request)).toEqual(expected);
      const lines = pointsIn(main);
      expect(lines.length > 0).toBe("interval" in request);
      for (const [place, points] of lines.entries()) {
        expect(points).toEqual(
          expected.flatMap(([label, ...cells]) => (cells[place] ? `${label}: ${cells[place]}` : [])),
        );
      }
    }
  });
});

test("a shared link and a mail have their owner's numbers, in the owner's zone", async () => {
  const expectedMails = new Map();
  for (const { person, zone, bugs } of readers.slice(0, 2)) {
    const oneOfEachKind = new Map(requestsFor(zone).map((request) => [request.kind, request]));
    for (const report of oneOfEachKind.values()) {
      const name = `${report.kind} in ${zone}`;
      const expected = asTexts(expectedTable(bugs, zone, report));
      const { url } = await ok(person.post("/keys", { name, opens: pathOf(report) }));
      expect(tableIn(mainOf((await site.api().page(url.slice(site.url.length))).body)), name).toEqual(expected);
      await ok(person.post("/saved-reports", { name, report, schedule: "0 8 1 1 *" }));
      expectedMails.set(`Report: ${name}`, expected);
    }
  }
  await db.collection("savedReports").updateMany({}, { $set: { nextAt: "2026-01-01T08:00:00.000Z" } });
  for (const [subject, expected] of expectedMails) {
    const { text, attachments } = await site.mail.waitFor((mail) => mail.subject === subject);
    expect(rowsOfCsv(attachments[0].content), subject).toEqual(expected);
    expect(text.replace(/\s+/g, " ")).toContain(expected.flat().filter(Boolean).join(" "));
  }
});

test("bugs that were closed in 2 and 10 days have a median of 6", async () => {
  const report = await ok(readers[0].person.get("/reports/resolve-time?from=2025-07&to=2025-07&interval=month"));
  expect(valuesOf(report)).toEqual([["2025-07", "6", "10", "2"]]);
});

test("the total of a search for a number leads to the bugs that say it, and not to the bug that has it", async () => {
  const { person } = readers[0];
  const [{ value, q }] = (await ok(person.get("/reports/counts?q=7"))).rows.at(-1).cells;
  const list = await person.page(`/bugs?${new URLSearchParams({ q })}`);
  expect([value, list.status]).toEqual([1, 200]);
});

describe("a burndown of a name that several products have", () => {
  const request = { kind: "burndown", from: "2025-03-01", to: "2025-12-31", interval: "month" };
  const tableOf = ({ bugs, zone }, milestone) => expectedTable(bugs, zone, { ...request, milestone });

  test.each(["product:APP", ":APP", "-product:WEB", "product:WEB,APP product=App"])("is settled by %s", async (q) => {
    const [, reader] = readers;
    const report = await expectReport(reader.person, { ...request, milestone: "1.0", q }, tableOf(reader, "APP/1.0"));
    expect(report.milestones).toEqual([{ product: "APP", name: "1.0", date: "2025-09-15" }]);
    expect(report.caption).toMatch(/^App: 1\.0, due Sep 15, 2025 · .*America\/Santiago$/);
  });

  test("else has columns for each of them that the reader may see", async () => {
    const [, reader] = readers;
    const { milestones, columns } = await ok(reader.person.get(pathOf({ ...request, milestone: "1.0" })));
    expect(milestones.map(({ product }) => product).sort()).toEqual(["APP", "WEB"]);
    expect(columns).toEqual(expect.arrayContaining(["Open (App)", "Open (Web shop)"]));
    const [left, right] = milestones.map(({ product }) => tableOf(reader, `${product}/1.0`));
    const sideBySide = left.map((row, place) => [...row, ...right[place].slice(1)]);
    await expectReport(reader.person, { ...request, milestone: "1.0" }, sideBySide);
  });

  test("and a hidden product's is as unknown as one of no product", async () => {
    const refusalOf = async (key) => {
      const { body } = await readers[1].person.get(pathOf({ ...request, milestone: `${key}/1.0` }));
      return `${body.status} ${body.detail.replaceAll(key, "…")}`;
    };
    expect(await refusalOf("SEC")).toBe(await refusalOf("XYZ"));
    await failure(readers[1].person.get(pathOf({ ...request, milestone: "WEB/9" })), 400, "noSuchValue");
  });
});

test("a milestone is overdue once its day has ended for the reader", async () => {
  const [east, west] = [await site.person("east"), await site.person("west")];
  await ok(east.patch("/me", { timeZone: "Pacific/Kiritimati" }));
  await ok(west.patch("/me", { timeZone: "Pacific/Pago_Pago" }));
  // The two are 25 hours apart, so the west's today has ended in the east.
  const date = localDay(Date.now(), "Pacific/Pago_Pago");
  await ok(site.admin.patch("/fields/milestone/values/2.0", { product: "WEB", date }));
  const overdueFor = async (person) => (await person.page("/milestones?product=WEB")).body.match(/Was due/g).length;
  expect([await overdueFor(west), await overdueFor(east)]).toEqual([1, 2]);
});

test("a scheduled report follows its owner into another time zone", async () => {
  const { person } = readers[3];
  const saved = await ok(
    person.post("/saved-reports", { name: "Daily", report: { kind: "age" }, schedule: "0 8 * * *" }),
  );
  expect(saved.nextAt).toContain("T02:15");
  await ok(person.patch("/me", { timeZone: "Asia/Tokyo" }));
  expect((await ok(person.get(`/saved-reports/${saved.id}`))).nextAt).toContain("T23:00");
  await expect
    .poll(async () => (await db.collection("savedReports").findOne({ _id: saved.id })).nextAt)
    .toContain("T23:00");
});

test("a saved burndown stays with its product's milestone when another takes the name", async () => {
  const { person } = readers[0];
  const report = { kind: "burndown", milestone: "APP/2.0" };
  const { id } = await ok(person.post("/saved-reports", { name: "Next", report }));
  await ok(site.admin.patch("/fields/milestone/values/2.0", { product: "APP", name: "1.5" }));

  // The former name still finds its bugs, which the row of the other products' 2.0 does not count.
  const { rows } = await ok(person.get("/reports/counts?rows=milestone"));
  const [{ value, q }] = rows.find(({ label }) => label === "2.0").cells;
  expect((await ok(person.get(`/bug-ids?${new URLSearchParams({ q })}`))).ids).toHaveLength(value);

  await ok(site.admin.post("/fields/milestone/values", { product: "APP", name: "2.0" }));
  expect((await ok(person.get(`/saved-reports/${id}`))).report.milestone).toBe("APP/1.5");
});

test("a bug that was imported as closed before its filing was never open, and took no time", async () => {
  writeFiles(site.home, { "odd.csv": "Summary,Created,Resolved\nOdd,2024-05-03 10:00,2024-05-01 10:00\n" });
  expect(await site.cli(["import", "odd.csv", "--product", "APP"])).toMatchObject({ code: 0 });
  const valuesIn = async (kind, range) => valuesOf(await ok(readers[0].person.get(pathOf({ kind, ...range }))));
  expect(await valuesIn("open", { from: "2024-05-02", to: "2024-05-02" })).toEqual([["2024-05-02", "0"]]);
  expect(await valuesIn("resolve-time", { from: "2024", to: "2024", interval: "year" })).toEqual([
    ["2024", "0", "0", "1"],
  ]);
});
