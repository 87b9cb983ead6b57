// After any sequence of choices on the report pages, the controls show the conditions in force, and the numbers and the
// release notes are those that the controls describe.
import { readFileSync } from "node:fs";
import { parse as parseCsv } from "csv-parse/sync";
import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { fill, follow, press, startBrowsing, textOf } from "../browser/browsing.ts";
import { ok } from "../tracker/tracker.ts";
import { asTexts, expectedTable, isOpen, localDay } from "./oracle.ts";
import { barIn, elementsIn, formIn, linkIn, mainOf, tableIn, textIn } from "./read-page.ts";
import { startWithHistory } from "./seeded-history.ts";

let site, reader, visit;

beforeAll(async () => {
  const started = await startWithHistory(["America/St_Johns"]);
  site = started.site;
  [reader] = started.readers;
  visit = await startBrowsing(site);
  await ok(site.admin.post("/fields/milestone/values", { product: "WEB", name: "Web only" }));
  await ok(site.admin.post("/fields", { name: "size", type: "number", products: ["WEB"] }));
});

const TABS = {
  "Release notes": "notes",
  Counts: "counts",
  "Opened and closed": "trend",
  "Open over time": "open",
  Burndown: "burndown",
  Age: "age",
  "Time to resolve": "resolve-time",
};
const RANGE = { from: "2025-03-01", to: "2025-12-31", interval: "month" };

/** The searches here have only terms such as `priority:P1,P2`. */
const termsOf = (q) => (q.match(/\S+/g) ?? []).map((term) => [term.split(":")[0], term.split(":")[1].split(",")]);

function matches(bug, q) {
  const own = { ...bug, is: isOpen(bug) ? "open" : "closed", resolution: isOpen(bug) ? null : bug.resolution };
  return termsOf(q).every(([name, values]) => name === "sort" || values.includes(own[name]));
}

function expectedNotes(entries) {
  const { product, milestone, q } = Object.fromEntries(entries);
  const scope = [
    `product:${product}`,
    milestone && `milestone:${milestone}`,
    !/is:|resolution:/.test(q) && "resolution:FIXED",
  ];
  const chosen = entries.filter(([name, value]) => name === "sort" && value).map(([, value]) => value);
  const [key] = [...chosen, ...termsOf(q).flatMap(([name, values]) => (name === "sort" ? values : [])), "priority"];
  const rankOf = (bug) => (key.startsWith("-") ? -1 : 1) * (key.endsWith("id") ? bug.id : Number(bug.priority[1]));
  return reader.bugs
    .filter((bug) => matches(bug, [q, ...scope.filter(Boolean)].join(" ")))
    .toSorted((a, b) => rankOf(a) - rankOf(b) || a.id - b.id)
    .map(({ id }) => id);
}

const idsInNotes = (text) => Array.from(text.matchAll(/Old (\d+)/g), ([, id]) => Number(id));

function expectedRows(kind, entries) {
  const { q, ...settings } = Object.fromEntries(entries);
  const bugs = reader.bugs.filter((bug) => matches(bug, q));
  return asTexts(expectedTable(bugs, reader.zone, { kind, ...settings }));
}

/** A person on the report pages, without a browser. `hasChosenOpen` is whether an `is:open` would be their own. */
class Walker {
  kind = "counts";
  hasChosenOpen = false;

  async open(answer) {
    const { status, headers, body } = await answer;
    if (status === 303) return this.open(reader.person.page(headers.get("location")));
    expect(status).toBe(200);
    this.main = mainOf(body);
    this.form = formIn(this.main);
    this.held = Object.fromEntries(this.form.entries);
  }

  go(address) {
    return this.open(reader.person.page(address));
  }

  /** Of the selects for the order, the first is changed. */
  entriesWith(changes) {
    const { entries } = this.form;
    const isFirst = (name, place) => entries.findIndex(([each]) => each === name) === place;
    return entries.map(([name, value], place) => [
      name,
      name in changes && isFirst(name, place) ? changes[name] : value,
    ]);
  }

  async send(changes) {
    const entries = this.entriesWith(changes);
    if (this.kind === "notes") await this.go(`/reports?${new URLSearchParams(entries)}`);
    else await this.open(reader.person.submit(this.form.action, [...entries, ["action", "show"]]));
    const shown = Object.fromEntries(this.form.entries.toReversed());
    for (const name of Object.keys(changes).filter((each) => each in shown)) expect(shown[name]).toBe(changes[name]);
  }

  async download(changes) {
    const entries = this.entriesWith(changes);
    if (this.kind === "notes") {
      const { body } = await reader.person.page(`/reports/release-notes?${new URLSearchParams(entries)}`);
      expect(idsInNotes(body)).toEqual(expectedNotes(entries));
    } else {
      const { body } = await reader.person.submit(this.form.action, [...entries, ["action", "csv"]]);
      expect(parseCsv(body, { bom: true }).slice(1)).toEqual(expectedRows(this.kind, entries));
    }
  }

  async tab(text) {
    const before = termsOf(this.held.q).filter(([name]) => /^(priority|component|resolution)$/.test(name));
    await this.go(linkIn(this.main, text).href);
    this.kind = TABS[text];
    expect(termsOf(this.held.q)).toEqual(expect.arrayContaining(before));
    if ("from" in this.held) await this.send(RANGE);
  }

  async state(text) {
    if (!barIn(this.main)) return;
    await this.go(linkIn(this.main, text).href);
    this.hasChosenOpen = text === "Open";
    expect(termsOf(this.held.q).find(([name]) => name === "is")?.[1][0] ?? "all").toBe(text.toLowerCase());
  }

  async toggle(term) {
    const bar = barIn(this.main);
    if (!bar?.offers(term)) return;
    await this.go(bar.addressAfter(term));
    expect(barIn(this.main).terms.includes(term)).toBe(!bar.terms.includes(term));
  }

  async type(q) {
    await this.send({ q });
  }

  changesFor([name, value]) {
    return this.form.offers(name)?.includes(value) ? { [name]: value } : {};
  }

  select(choice) {
    return this.send(this.changesFor(choice));
  }

  selectAndDownload(choice) {
    return this.download(this.changesFor(choice));
  }

  check() {
    const { q } = this.held;
    const isAboutClosed = !["counts", "age"].includes(this.kind);
    const isOnlyOpen = /\bis:open\b/.test(q);
    if (isAboutClosed && !this.hasChosenOpen) expect(isOnlyOpen).toBe(false);
    expect(textIn(this.main).includes("asks for open bugs only")).toBe(isAboutClosed && isOnlyOpen);
    if (this.kind === "notes") {
      expect(idsInNotes(textIn(elementsIn(this.main, "pre")[0]))).toEqual(expectedNotes(this.form.entries));
      return;
    }
    const terms = termsOf(q).flatMap(([name, values]) =>
      name === "sort" ? [] : values.map((each) => `${name}:${each}`),
    );
    expect(barIn(this.main).terms.toSorted()).toEqual(terms.toSorted());
    expect(tableIn(this.main)).toEqual(expectedRows(this.kind, this.form.entries));
  }
}

const stepOf = (name, ...values) => fc.tuple(fc.constant(name), fc.constantFrom(...values));
const SELECTIONS = Object.entries({
  rows: ["priority", "product"],
  columns: ["", "component"],
  interval: ["week", "year"],
  product: ["WEB", "APP"],
  milestone: ["", "1.0", "2.0", "WEB/1.0", "APP/1.0", "SEC/2.0"],
  sort: ["", "id", "-priority"],
}).flatMap(([name, values]) => values.map((value) => [name, value]));

const step = fc.oneof(
  stepOf("tab", ...Object.keys(TABS), "Release notes", "Burndown"),
  stepOf("tab", ...Object.keys(TABS)),
  stepOf("state", "Open", "Closed", "All"),
  stepOf("toggle", "product:WEB", "product:APP", "priority:P1", "priority:P2", "component:Cart", "milestone:1.0"),
  stepOf("type", "", "component:Cart", "priority:P2,P3 sort:-id", "resolution:WONTFIX", "product:APP milestone:2.0"),
  stepOf("select", ...SELECTIONS),
  stepOf("selectAndDownload", ...SELECTIONS),
);

test("after any choices, the controls show what is in force and the answer is what they describe", async () => {
  const start = linkIn(mainOf((await reader.person.page("/bugs")).body), "Report").href;
  const walk = async (steps) => {
    const walker = new Walker();
    await walker.go(start);
    walker.check();
    for (const [name, value] of steps) {
      await walker[name](value);
      walker.check();
    }
  };
  const steps = fc.array(step, { minLength: 10, maxLength: 10 });
  await fc.assert(fc.asyncProperty(steps, walk), { seed: 17, numRuns: 18, endOnFailure: true, unbiased: true });
}, 180_000);

async function downloaded(page, name) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.getByRole("button", { name }).click()]);
  return readFileSync(await download.path(), "utf8");
}

describe.each([true, false])("with scripts: %s", (javaScriptEnabled) => {
  let page;
  const name = `Mine ${javaScriptEnabled}`;
  const savedAs = async (wanted) =>
    (await ok(reader.person.get("/saved-reports"))).items
      .filter((each) => each.name === wanted)
      .map(({ report }) => report);

  beforeAll(async () => {
    page = await visit(reader.person, { javaScriptEnabled });
  });

  test("downloading, sharing and saving take what is in the form", async () => {
    await page.goto(`${site.url}/reports/counts`);
    await fill(page, { Search: "product:APP", Rows: "Priority" });
    const expected = expectedRows("counts", Object.entries({ q: "product:APP", rows: "priority" }));
    expect(parseCsv(await downloaded(page, "Download CSV"), { bom: true }).slice(1)).toEqual(expected);
    await follow(page, "Share by a link");
    expect(await page.inputValue("[name=opens]")).toBe("/reports/counts?q=product%3AAPP&rows=priority");

    await page.goto(`${site.url}/reports/counts`);
    await fill(page, { Search: "prioriti:P1", Rows: "Component", "Save this report as": name });
    await press(page, "Save");
    expect(await page.getByRole("alert").innerText()).toContain("priority");
    await fill(page, { Search: "priority:P1" });
    await press(page, "Show");
    await fill(page, { "Split by": "Status" });
    await Promise.all([page.waitForEvent("load"), page.getByLabel("Save this report as").press("Enter")]);
    expect(await savedAs(name)).toEqual([{ kind: "counts", q: "priority:P1", rows: "component", columns: "status" }]);
  });

  test("a second report of one name is numbered, or replaces the first if that is asked for", async () => {
    await page.goto(`${site.url}/reports/age`);
    await fill(page, { "Save this report as": name });
    await press(page, "Save");
    expect(await textOf(page, "body")).toContain("this one has a number after it");
    expect(await savedAs(`${name} (2)`)).toEqual([{ kind: "age", q: "" }]);

    await page.goto(`${site.url}/reports/burndown`);
    await fill(page, { Milestone: "App: 2.0", "Save this report as": name, "Replace my report of this name": true });
    await press(page, "Save");
    expect(await savedAs(name)).toEqual([{ kind: "burndown", q: "", milestone: "APP/2.0" }]);
  });

  test("an is:open that was chosen is explained, and can be dropped", async () => {
    await page.goto(`${site.url}/reports/trend`);
    await fill(page, { Search: "is:open priority:P1" });
    await Promise.all([page.waitForEvent("load"), page.locator("#query").press("Enter")]);
    await follow(page, "Include the closed ones");
    expect(await page.inputValue("#query")).toBe("priority:P1");
  });

  test("notes of another product keep the milestone and the order, or say that it lacks them", async () => {
    await page.goto(`${site.url}/reports?product=WEB`);
    await fill(page, { Milestone: "1.0", Product: "App" });
    const expected = expectedNotes(Object.entries({ product: "APP", milestone: "1.0", q: "" }));
    expect(idsInNotes(await downloaded(page, "Download"))).toEqual(expected);

    await fill(page, { Milestone: "Web only", "Sort by": "size" });
    await press(page, "Download");
    expect(await page.getByRole("alert").innerText()).toContain("has no value “Web only”");
    await fill(page, { Milestone: "2.0" });
    await press(page, "Preview");
    expect(await page.getByRole("alert").innerText()).toContain("size");
    expect([await page.inputValue("[name=product]"), await page.inputValue("#sort0-sort")]).toEqual(["APP", "size"]);
  });
});

test("a search that rules out the picked milestone is pointed out", async () => {
  const { body } = await reader.person.page("/reports/burndown?milestone=WEB/1.0&q=product:APP+priority:P1");
  const { href } = linkIn(mainOf(body), "Take that out of the search");
  expect(Object.fromEntries(new URL(href, site.url).searchParams)).toEqual({ q: "priority:P1", milestone: "WEB/1.0" });
});

test("the API and the command narrow the fixed bugs when they are asked to", async () => {
  const notes = (query) => ok(reader.person.get(`/products/WEB/release-notes?${query}`));
  const expected = expectedNotes(Object.entries({ product: "WEB", q: "component:Cart" }));
  expect(idsInNotes(await notes("q=component:Cart&fixed=true"))).toEqual(expected);
  expect(idsInNotes(await notes("fixed=false"))).toHaveLength(
    reader.bugs.filter((bug) => matches(bug, "product:WEB")).length,
  );
  const { stdout } = await site.cli(["release-notes", "WEB", "--query", "component:Cart", "--fixed", "--private"]);
  expect(idsInNotes(stdout)).toEqual(expected);
});

test("the tag date has the time and the tag day has not, unless a field of the site is called so", async () => {
  const text = '<tag name="date"/>|<tag name="day"/>|\n<repeat>\n<tag name="day"/>\n</repeat>\n';
  await ok(site.admin.put("/templates/relnotes/days.txt", { text }));
  await ok(reader.person.patch("/me", { timeFormat: "iso" }));
  const written = async () =>
    (await ok(reader.person.get("/products/WEB/release-notes?template=days.txt&q=id:73"))).split(/\|\n?/);
  const today = localDay(Date.now(), reader.zone);
  expect(await written()).toEqual([expect.stringMatching(`^${today} \\d\\d:\\d\\d `), today, `${today}\n`]);
  await ok(site.admin.post("/fields", { name: "day", type: "text" }));
  await ok(site.admin.patch("/bugs/73", { fields: { day: "Monday" } }));
  expect((await written()).slice(1)).toEqual([today, "Monday\n"]);
});

test("a saved report and a shared link go on working when their owner loses sight of a product", async () => {
  const { person } = reader;
  const report = { kind: "counts", q: "product:WEB,SEC", rows: "product" };
  const { id } = await ok(person.post("/saved-reports", { name: "Both", report }));
  async function sharedPageFor(q) {
    const { url } = await ok(person.post("/keys", { name: q, opens: `/reports/counts?rows=product&q=${q}` }));
    return () => site.api().page(url.slice(site.url.length));
  }
  const ofHidden = await sharedPageFor(report.q);
  await ok(site.admin.delete("/groups/staff/members/reader0"));
  expect((await ok(person.get(`/saved-reports/${id}`))).report.q).toBe("product:WEB");
  const shown = mainOf((await ofHidden()).body);
  expect(tableIn(shown)).toEqual(expectedRows("counts", Object.entries({ q: "product:WEB", rows: "product" })));
  const ofUnknown = await sharedPageFor("product:WEB,XYZ");
  expect(textIn(mainOf((await ofUnknown()).body))).toBe(textIn(shown));

  await ok(site.admin.put("/groups/staff/members/reader0"));
  expect((await ok(person.get(`/saved-reports/${id}`))).report.q).toBe(report.q);
});

test("a visitor, who has nothing to save, shows and downloads what is in the form too", async () => {
  await ok(site.admin.patch("/products/APP", { visibility: "anyone" }));
  const page = await visit(null, { javaScriptEnabled: false });
  await page.goto(`${site.url}/reports/counts`);
  await fill(page, { Rows: "Priority" });
  await press(page, "Show");
  await fill(page, { Search: "component:Cart" });
  const bugs = reader.bugs.filter((bug) => !bug.private && matches(bug, "product:APP component:Cart"));
  const expected = asTexts(expectedTable(bugs, "UTC", { kind: "counts", rows: "priority" }));
  expect(parseCsv(await downloaded(page, "Download CSV"), { bom: true }).slice(1)).toEqual(expected);
});
