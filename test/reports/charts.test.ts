import { events, gridOf, serviceNames } from "@lacewing/contracts";
import { readEvents } from "@lacewing/service";
import { beforeAll, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { SavedReports } from "../../services/reports/src/saved/schedule.ts";
import { fill, follow, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { writeFiles } from "../harness/index.ts";
import { startInProcess } from "../harness/run-services.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

let site, admin, customer, developer, file;

const imported = (id, created, closed, more = "") => `<bug><bug_id>${id}</bug_id><short_desc>Old ${id}</short_desc>
<product>Web shop</product><target_milestone>1.0</target_milestone><creation_ts>${created} +0000</creation_ts>
<delta_ts>${closed ?? created} +0000</delta_ts><bug_status>${closed ? "RESOLVED" : "CONFIRMED"}</bug_status>
${closed ? "<resolution>FIXED</resolution>" : ""}${more}</bug>`;

beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker({ services: serviceNames }));
  const bugs = [
    imported(1, "2026-01-05 10:00", "2026-01-07 10:00", "<priority>P1</priority><keywords>crash, slow</keywords>"),
    imported(2, "2026-01-20 10:00", "2026-02-09 10:00", "<priority>P1</priority><cf_customer>=Acme</cf_customer>"),
    imported(
      3,
      "2026-01-31 23:30",
      null,
      "<priority>P2</priority><keywords>crash</keywords><cf_customer>=ACME</cf_customer>",
    ),
    imported(4, "2026-02-10 10:00", "2026-02-20 10:00"),
  ];
  writeFiles(site.home, { "old.xml": `<bugzilla>${bugs.join("")}</bugzilla>` });
  expect((await site.cli(["import", "old.xml"])).code).toBe(0);
  await ok(admin.patch("/fields/milestone/values/1.0", { product: "WEB", date: "2026-03-02" }));
  await ok(developer.patch("/bugs/2", { status: "CONFIRMED" }));
  await file(developer, { summary: "Hidden crash", private: true, priority: "P5" });
});

/** A report's numbers. Each cell that counts bugs must lead to a list of just that many. */
async function numbersOf(person, kind, parameters = {}) {
  const report = await ok(person.get(`/reports/${kind}?${new URLSearchParams(parameters)}`));
  expect(report.rows.flatMap(({ cells }) => cells).filter(({ q }) => q !== null)).not.toEqual([]);
  for (const { cells } of report.rows) {
    for (const { value, q } of cells.slice(kind === "resolve-time" ? -1 : 0).filter((cell) => cell.q !== null)) {
      expect((await ok(person.get(`/bugs?${new URLSearchParams({ q })}`))).total, q).toBe(value);
    }
  }
  return gridOf(report).map((row) => row.join("|"));
}

const quarter = { from: "2026-01", to: "2026-03", interval: "month" };

test("counts by two fields, in the site's order, over the bugs that the reader may see", async () => {
  expect(await numbersOf(customer, "counts", { columns: "priority" })).toEqual([
    "Status|P1|P2|None|Total",
    "CONFIRMED|1|1|0|2",
    "RESOLVED|1|0|1|2",
    "Total|2|1|1|4",
  ]);
  expect(await numbersOf(developer, "counts", { rows: "priority", q: "hidden OR id:1" })).toEqual([
    "Priority|Bugs",
    "P1|1",
    "P5|1",
    "Total|2",
  ]);
});

test("a bug with several values is in several rows and once in the total, and text counts whatever its case", async () => {
  expect(await numbersOf(customer, "counts", { rows: "keywords" })).toEqual([
    "Keywords|Bugs",
    "crash|2",
    "slow|1",
    "None|2",
    "Total|4",
  ]);
  expect((await ok(customer.get("/reports/counts/csv?rows=customer"))).toLowerCase()).toBe(
    "\ufeffcustomer,bugs\r\n'=acme,2\r\nnone,2\r\ntotal,4\r\n",
  );
});

test("opened against closed, by the reader's own calendar", async () => {
  expect(await numbersOf(customer, "trend", quarter)).toEqual([
    "Period|Opened|Closed",
    "2026-01|3|1",
    "2026-02|1|1",
    "2026-03|0|0",
  ]);
  await ok(developer.patch("/me", { timeZone: "Europe/Berlin" }));
  expect((await numbersOf(developer, "trend", quarter)).slice(1, 3)).toEqual(["2026-01|2|1", "2026-02|2|1"]);
});

test("open bugs on past dates leave out one that was closed then and has been reopened since", async () => {
  expect(await numbersOf(customer, "open", quarter)).toEqual([
    "Day|Open",
    "2026-01-31|2",
    "2026-02-28|1",
    "2026-03-31|1",
  ]);
  expect(await numbersOf(customer, "open", { from: "today", to: "today" })).toEqual([
    "Day|Open",
    expect.stringMatching(/\|2$/),
  ]);
});

test("a burndown runs beside the straight way to the milestone's date", async () => {
  expect(await numbersOf(customer, "burndown", { milestone: "1.0", to: "2026-03", interval: "month" })).toEqual([
    "Day|Open|Ideal",
    "2026-01-31|2|2",
    "2026-02-28|1|0.1",
    "2026-03-31|1|0",
  ]);
});

test("age, and time to resolve", async () => {
  expect(await numbersOf(developer, "age")).toEqual([
    "Age|Bugs",
    "Under 7 days|1",
    expect.stringMatching(/days\|2$/),
    "Total|3",
  ]);
  expect((await numbersOf(customer, "resolve-time", quarter)).slice(1)).toEqual([
    "2026-01|2|2|1",
    "2026-02|10|10|1",
    "2026-03|||0",
  ]);
});

test("a mistake is named", async () => {
  expect((await failure(customer.get("/reports/counts?rows=priorty"), 400, "notCountable")).detail).toContain(
    "“priority”",
  );
  await failure(customer.get("/reports/counts?rows=blocks"), 400, "notCountable");
  await failure(customer.get("/reports/trend?from=2026-03&to=2026-01"), 400, "fromAfterTo");
  await failure(customer.get("/reports/open?from=1990&interval=day"), 400, "tooManyPeriods");
  await failure(
    customer.post("/saved-reports", { name: "x", report: { kind: "age" }, schedule: "0 99 * * *" }),
    400,
    "scheduleForm",
  );
});

test("the page draws a chart, links its cells, saves the report and shares it by a key", async () => {
  const page = await (await startBrowsing(site))(customer);
  await page.goto(`${site.url}/bugs`);
  await follow(page, "Report");
  await fill(page, { Rows: "Priority" });
  await press(page, "Show");
  expect(await page.locator(".chart rect").count()).toBe(2);
  const address = page.url();
  await follow(page, "2", page.locator("table"));
  expect(await textOf(page, "#total")).toBe("2 bugs");

  await page.goto(address);
  await fill(page, { "Save this report as": "Mine", "Mail it to me": "Mondays at 8:00" });
  await press(page, "Save");
  expect(await textOf(page)).toMatch(/Mine Counts · is:open · next mail .* 08:00 UTC/);
  await follow(page, "Mine");
  await follow(page, "Share by a link");
  await fill(page, { "Who or what is it for?": "The wiki" });
  await press(page, "Create address");
  const shared = await site.api().page((await page.inputValue("#created")).slice(site.url.length));
  expect(shared.body).toContain("<rect");
  expect(shared.body).not.toMatch(/Pat Example|<nav/);
});

test("a scheduled report is mailed once by two instances, as its owner sees it", async () => {
  const second = await startInProcess("reports", site);
  const { id } = await ok(
    customer.post("/saved-reports", { name: "Weekly", report: { kind: "counts" }, schedule: "0 8 * * 1" }),
  );
  await failure(developer.get(`/saved-reports/${id}`), 404, "noSuchReport");
  const db = await connectDatabase("reports", site.settings.mongodbUrl);
  await SavedReports(db).updateOne({ _id: id }, { nextAt: "2026-01-05T08:00:00.000Z" });

  const mail = await site.mail.waitFor(({ subject }) => subject === "Report: Weekly");
  expect(mail.text).toMatch(/Total +4/);
  expect(mail.attachments[0].content.toString()).toContain("CONFIRMED,2");
  await second.stop();
  expect(await readEvents(db, 0, 10).finally(() => db.close())).toMatchObject([{ type: events.reportDue.type }]);
  expect((await ok(customer.get(`/saved-reports/${id}`))).nextAt > new Date().toISOString()).toBe(true);
});

test("tallied counts follow concurrent edits on two instances, and a rebuild mends them", async () => {
  const second = await startInProcess("reports", site);
  const bugs = await Promise.all(Array.from({ length: 6 }, () => file(developer)));
  const edits = [{ priority: "P4" }, { private: true }, { status: "RESOLVED" }, { private: false, priority: "P2" }];
  await Promise.all(
    bugs.map(async ({ id }, place) => {
      for (const edit of edits.slice(0, place)) await ok(developer.patch(`/bugs/${id}`, edit));
    }),
  );
  const tallied = () => numbersOf(customer, "counts", { columns: "priority" });
  // Numbers are not tallied, so this reads the bugs themselves.
  const counted = await numbersOf(customer, "counts", { columns: "priority", q: "id>0" });
  expect(await tallied()).toEqual(counted);
  await second.stop();

  const db = await connectDatabase("reports", site.settings.mongodbUrl);
  await db
    .collection("tallies")
    .deleteMany({})
    .finally(() => db.close());
  expect((await ok(customer.get("/reports/counts"))).rows.at(-1).cells[0].value).toBe(0);
  await ok(admin.post("/reports/rebuild"));
  expect(await tallied()).toEqual(counted);
});
