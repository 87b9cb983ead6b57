// What a report starts with, what its picker means, and what a saved report, its mail and a link tell their readers.
import { serviceNames } from "@lacewing/contracts";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { startSite, writeFiles } from "../harness/index.ts";
import { failure, ok } from "../tracker/tracker.ts";
import { barIn, elementsIn, formIn, linkIn, mainOf, tableIn, textIn } from "./read-page.ts";

let site, admin, owner, db;

const PRODUCTS = {
  APP: ["App", "1.0"],
  IOS: ["iPhone", "2.0"],
  SEC: ["Security", "Hush"],
  SHOP: ["Shop", "1.0", "Q1 plan", "iOS/2.0"],
  WEB: ["Web"],
};

/** Its product, its milestone, and the days of 2025 on which it was filed and fixed. */
const BUGS = [
  ["App", "1.0", "01-02"],
  ["iPhone", "2.0", "01-02"],
  ["Security", "Hush", "01-02"],
  ["Shop", "1.0", "01-02"],
  ["Shop", "Q1 plan", "01-02"],
  ["Shop", "Q1 plan", "01-05", "01-07"],
  ["Shop", "Q1 plan", "01-06", "01-08"],
  ["Shop", "Q1 plan", "02-10", "02-12"],
  ["Web", "---", "01-02"],
];

beforeAll(async () => {
  site = await startSite({ services: serviceNames });
  ({ admin } = site);
  owner = await site.person("owner", "developer");
  await ok(admin.post("/groups", { name: "staff" }));
  for (const login of ["admin", "owner"]) await ok(admin.put(`/groups/staff/members/${login}`));
  for (const [key, [name, ...milestones]] of Object.entries(PRODUCTS)) {
    await ok(admin.post("/products", { key, name, ...(key === "SEC" && { visibility: "groups", groups: ["staff"] }) }));
    for (const name of milestones) await ok(admin.post("/fields/milestone/values", { product: key, name }));
  }
  await ok(admin.patch("/fields/milestone/values/Q1 plan", { product: "SHOP", date: "2025-02-05" }));
  const at = (day) => `2025-${day} 10:00 +0000`;
  const bugs = BUGS.map(
    ([product, milestone, filed, fixed], place) => `<bug><bug_id>${place + 1}</bug_id><short_desc>Old</short_desc>
    <product>${product}</product><target_milestone>${milestone}</target_milestone><creation_ts>${at(filed)}</creation_ts>
    <delta_ts>${at(fixed ?? filed)}</delta_ts><bug_status>${fixed ? "RESOLVED" : "CONFIRMED"}</bug_status>
    <resolution>${fixed ? "FIXED" : ""}</resolution></bug>`,
  );
  writeFiles(site.home, { "old.xml": `<bugzilla>${bugs.join("")}</bugzilla>` });
  expect(await site.cli(["import", "old.xml"])).toMatchObject({ code: 0 });
  db = await connectDatabase("reports", site.settings.mongodbUrl);
});

afterAll(() => db.close());

async function arrive(answer) {
  const { status, headers, body } = await answer;
  if (status === 303) return arrive(owner.page(headers.get("location")));
  const main = mainOf(body);
  const form = elementsIn(main, "input").some(({ attribs }) => attribs.name === "q") ? formIn(main) : undefined;
  const held = Object.fromEntries(form?.entries ?? []);
  return {
    ...{ body, main, held, form, text: textIn(main) },
    click: (term) => go(barIn(main).addressAfter(term)),
    follow: (text) => go(linkIn(main, text).href),
    send: (changes) => arrive(owner.submit(form.action, Object.entries({ ...held, ...changes }))),
  };
}

const go = (address) => arrive(owner.page(address));
const at = (path, parameters) => go(`${path}?${new URLSearchParams(parameters)}`);
const save = (name, report, schedule = null) => ok(owner.post("/saved-reports", { name, report, schedule }));

async function linkTo(opens) {
  const { url } = await ok(owner.post("/keys", { name: opens, opens }));
  return () => fetch(url).then(async (answer) => ({ status: answer.status, body: await answer.text() }));
}

async function mailOf({ id, name }) {
  await db.collection("savedReports").updateOne({ _id: id }, { $set: { nextAt: "2026-01-01T08:00:00.000Z" } });
  return (await site.mail.waitFor(({ subject }) => subject === `Report: ${name}`)).text;
}

test.each([
  "/reports/release-notes?product=SHOP&q=milestone:Gone",
  "/reports/release-notes?product=SEC&milestone=Gone",
  "/reports/burndown?milestone=Gone",
  "/reports/burndown?milestone=SEC/Gone",
  "/reports/burndown/csv?milestone=Hus",
  "/reports/counts?q=assignee:admn",
  "/api/v1/reports/counts?q=product:NOPE",
  "/api/v1/reports/counts/csv?q=milestone:Hus",
  "/api/v1/products/SEC/release-notes?milestone=Gone",
  "/bugs?ctype=atom&q=milestone:Gone",
  "/bugs?ctype=csv&q=milestone:Hus",
])("a link to %s fails without telling what its owner sees", async (opens) => {
  const { status, body } = await (await linkTo(opens))();
  expect(status).toBe(400);
  expect(body).toContain("This link names something that is no longer there");
  expect(body).not.toMatch(/Hush|Q1 plan|IOS|“admin”|nearest|suggestion/);
});

test("a saved report is opened with its name and schedule, and a replacement that ends its mail says so", async () => {
  const namesake = await save("Weekly", { kind: "age" });
  const { id } = await save("Weekly", { kind: "counts" }, "30 7 * * 2");
  const savedAs = (wanted) => ok(owner.get(`/saved-reports/${wanted}`));
  const link = elementsIn((await go("/reports/saved")).main, "a").find(({ attribs }) => attribs.href.includes(id));
  const filtered = await (await go(link.attribs.href)).click("product:APP");
  const shown = await filtered.send({ action: "enter", rows: "priority" });
  expect(shown.held).toMatchObject({ name: "Weekly", schedule: "30 7 * * 2", replace: "true" });
  expect((await savedAs(id)).report.q).toBe("");

  const narrowed = await shown.click("product:WEB");
  expect((await narrowed.send({})).body).not.toContain("this one is not");
  expect(await savedAs(id)).toMatchObject({ schedule: "30 7 * * 2", report: { q: "product:APP,WEB" } });
  expect(await savedAs(namesake.id)).toEqual(namesake);
  expect((await (await go(link.attribs.href)).send({ schedule: "" })).body).toContain("and this one is not");
});

test.each([
  [{ kind: "trend", q: "is:open" }, "asks for open bugs only"],
  [{ kind: "burndown", q: "-product:SHOP", milestone: "SHOP/1.0" }, "so it finds nothing"],
  [{ kind: "burndown", q: "product:APP", milestone: "Q1 plan" }, "so it finds nothing"],
])("the page, the link and the mail of %j have its search and its warning", async (report, warning) => {
  const { kind, ...parameters } = report;
  const path = `/reports/${kind}?${new URLSearchParams(parameters)}`;
  expect((await go(path)).text).toContain(warning);
  const shared = textIn(mainOf((await (await linkTo(path))()).body));
  for (const text of [shared, await mailOf(await save(report.q, report, "0 8 1 1 *"))]) {
    expect(text).toContain(`Search: ${report.q}`);
    expect(text).toContain(warning);
  }
});

describe("a burndown", () => {
  test("of a product's key and milestone is of no milestone that is or was called so", async () => {
    const saved = await save("iPhone", { kind: "burndown", milestone: "IOS/2.0" });
    const shownFor = async (milestone) =>
      (await ok(owner.get(`/reports/burndown?${new URLSearchParams({ milestone })}`))).milestones;
    expect(await shownFor("IOS/2.0")).toMatchObject([{ product: "IOS" }]);
    expect(await shownFor("iOS/2.0")).toMatchObject([{ product: "SHOP" }]);
    expect((await at("/reports/burndown", { q: "milestone:IOS/2.0" })).held.milestone).toBe("SHOP/iOS/2.0");

    await ok(admin.patch("/fields/milestone/values/iOS%2F2.0", { product: "SHOP", name: "Phones" }));
    expect(await shownFor("IOS/2.0")).toMatchObject([{ product: "IOS" }]);
    expect((await ok(owner.get(`/saved-reports/${saved.id}`))).report.milestone).toBe("IOS/2.0");
  });

  test.each([
    ["product:SHOP", 'milestone:"Q1 plan"', "SHOP/Q1 plan", 'product:SHOP milestone:"Q1 plan"'],
    ["", "product:APP", "APP/1.0", "product:APP milestone:1.0"],
    ["product:SHOP", "product:APP", "APP/1.0", "product:APP milestone:1.0"],
    ["", "product:IOS", "IOS/2.0", "product:IOS milestone:2.0"],
    ["product:SHOP,IOS", "product:SHOP", "IOS/2.0", "product:IOS"],
  ])("of %j follows a click on %s", async (q, term, milestone, onward) => {
    const page = await (await at("/reports/burndown", { q, milestone: "SHOP/1.0" })).click(term);
    expect(page.held.milestone).toBe(milestone);
    expect(tableIn(page.main).at(-1)[1]).toBe("1");
    expect((await page.follow("Counts")).held.q).toBe(onward);
  });

  test("follows its picker out of the search's product", async () => {
    const page = await at("/reports/burndown", { q: "product:APP old" });
    const picked = await page.send({ action: "show", milestone: "SHOP/1.0" });
    expect(picked.held).toMatchObject({ q: "old", milestone: "SHOP/1.0" });
  });

  test("has one ideal, whichever days and interval are shown", async () => {
    for (const range of ["interval=day", "interval=month", "interval=week&from=2025-01-20"]) {
      const { rows } = await ok(owner.get(`/reports/burndown?milestone=SHOP/Q1+plan&to=2025-01-31&${range}`));
      // Three were open on January 6, thirty days before the date.
      expect(
        rows.at(-1).cells.map(({ value }) => value),
        range,
      ).toEqual([1, 0.5]);
    }
  });
});

test.each([
  ["/reports", 'milestone:"Q1 plan"', { product: "SHOP" }],
  ["/reports", "-product:APP -product:SHOP", { product: "IOS" }],
  ["/reports", "product:APP,SHOP", { product: "SHOP" }],
  ["/reports", "id:9", { product: "WEB" }],
  ["/reports", "ALL product:SHOP milestone:1.0 old", { product: "SHOP", milestone: "1.0", q: "ALL old" }],
  ["/reports/burndown", "product:SHOP -milestone:1.0", { milestone: "SHOP/Q1 plan" }],
  ["/reports/burndown", "id:2", { milestone: "IOS/2.0" }],
  ["/reports/burndown", "product:WEB", { milestone: "" }],
])("%s for %s starts with %j", async (path, q, expected) => {
  const { held, text } = await at(path, { q });
  expect(held).toMatchObject(expected);
  expect(text.includes("finds no bugs that have a milestone")).toBe(expected.milestone === "");
});

test("the notes offer the milestones of the other products too", async () => {
  expect((await go("/reports?product=APP")).form.offers("milestone")).toContain("Q1 plan");
});

test("a mistake in a date names its input, and the tabs take the dates along", async () => {
  expect((await go("/reports/trend?from=nonsense")).body).toContain("From must be a day");
  expect((await go("/reports/trend/csv?to=nonsense")).body).toContain("To must be a day");
  const range = { from: "2025-01-01", to: "2025-03-01", interval: "month" };
  expect((await (await at("/reports/trend", range)).follow("Burndown")).held).toMatchObject(range);
});

test("an owner who has lost sight of a product is told so in plain words", async () => {
  const saved = await save("Secret", { kind: "counts", q: "product:SEC" }, "0 8 1 1 *");
  const link = await linkTo("/reports/counts?q=product:SEC");
  await ok(admin.delete("/groups/staff/members/owner"));
  const list = await go("/reports/saved");
  for (const text of [list.text, await mailOf(saved), textIn(mainOf((await link()).body))]) {
    expect(text).toMatch(/may no longer see|may not see/);
    expect(text).not.toContain("id:0");
  }
  const opened = await list.follow("Secret");
  expect(opened.text).toContain("may no longer see");
  expect(opened.held.replace).toBeUndefined();

  const { detail } = await failure(owner.get("/reports/burndown?milestone=SEC/Hush"), 400, "noSuchMilestone");
  expect(detail).toBe("There is no milestone “SEC/Hush” that you may see.");
});
