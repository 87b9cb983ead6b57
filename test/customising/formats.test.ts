import { randomBytes } from "node:crypto";
import { parse } from "csv-parse/sync";
import { SaxesParser } from "saxes";
import { beforeAll, expect, test } from "vitest";
import { startSite, writeFiles } from "../harness/index.ts";
import { failure, ok, startTracker } from "../tracker/tracker.ts";

const AWKWARD = '=SUM(A1) "Größe", <b>&</b>; 日本語 🐛'.repeat(3);
const COUNT = 520;
let site, admin, customer, developer, file;

/** The texts of these elements. It throws unless the XML is well-formed. */
function textsOf(xml, name) {
  const [parser, texts] = [new SaxesParser({ xmlns: true }), []];
  let text = "";
  parser.on("text", (more) => (text = more));
  parser.on("closetag", (tag) => tag.name === name && texts.push(text));
  parser.write(xml).close();
  return texts;
}

beforeAll(async () => {
  ({ site, admin, customer, developer, file } = await startTracker());
  await file(developer, {
    summary: AWKWARD,
    description: "**One**\n<two>",
    priority: "P1",
    private: true,
    cc: ["pat"],
    deadline: "2030-01-02",
  });
  await file(developer, { summary: "Hidden", private: true });
  const bugs = Array.from(
    { length: COUNT },
    (_, index) =>
      `<bug><bug_id>${index + 10}</bug_id><product>WEB</product><priority>P${2 + (index % 4)}</priority>
      <creation_ts>2020-01-01 00:00 +0000</creation_ts></bug>`,
  );
  writeFiles(site.home, { "many.xml": `<bugzilla>${bugs.join("")}</bugzilla>` });
  expect((await site.cli(["import", "many.xml"])).code).toBe(0);
});

test("each export holds the list's rows in its order, from all pages", async () => {
  const q = "sort:priority,id";
  const keys = (await ok(customer.get(`/bugs?q=${q}&limit=1000`))).items.map(({ key }) => key);
  expect(keys).toHaveLength(COUNT + 1);
  const get = async (more) => (await customer.page(`/bugs?q=${q}&columns=priority,summary&${more}`)).body;
  const inTitles = (titles) => titles.slice(1).map((title) => /^\[(.*?)\]/.exec(title)[1]);

  const csv = await get("ctype=csv");
  expect(csv).toMatch(/^\ufeffKey,Priority,Summary\r\n/);
  const rows = parse(csv, { bom: true }).slice(1);
  expect(rows.map(([key]) => key)).toEqual(keys);
  expect(rows[0]).toEqual(["WEB-1", "P1", `'${AWKWARD}`]);

  const { items } = await get("ctype=json");
  expect(items.map(({ key }) => key)).toEqual(keys);
  expect(items[0]).toEqual({ id: 1, key: "WEB-1", priority: "P1", summary: AWKWARD });

  for (const type of ["atom", "rss"]) expect(inTitles(textsOf(await get(`ctype=${type}`), "title"))).toEqual(keys);
  expect(textsOf(await get("ctype=atom"), "summary")[0]).toBe(`Priority: P1\nSummary: ${AWKWARD}`);
  expect(textsOf(await get("ctype=rdf"), "bz:key")).toEqual(keys);
  expect(Array.from((await get("format=simple")).matchAll(/class="key"[^>]*>(.*?)</g), ([, key]) => key)).toEqual(keys);

  const ics = await get("ctype=ics");
  expect(ics.split("\r\n").filter((line) => Buffer.byteLength(line) > 75 || line.includes("\n"))).toEqual([]);
  const lines = ics.replaceAll("\r\n ", "").split("\r\n");
  expect(inTitles(["", ...lines.filter((line) => line.startsWith("SUMMARY:")).map((line) => line.slice(8))])).toEqual(
    keys,
  );
  expect(lines).toEqual(
    expect.arrayContaining([`SUMMARY:[WEB-1] ${AWKWARD.replace(/[,;]/g, "\\$&")}`, "DUE;VALUE=DATE:20300102"]),
  );
});

test("an empty list is still a whole file", async () => {
  expect((await customer.page("/bugs?q=nothinghere&ctype=json")).body.items).toEqual([]);
  expect(textsOf((await customer.page("/bugs?q=nothinghere&ctype=atom")).body, "entry")).toEqual([]);
});

test.each([
  "format=nope",
  "ctype=exe",
  "format=../../global/banner",
  "ctype=html.ejs/../table.html",
  "format=simple&ctype=csv",
  "format=%00",
])("%s is refused with the formats that exist", async (query) => {
  const { status, body } = await customer.page(`/bugs?${query}`);
  expect(status).toBe(400);
  expect(body).toMatch(/These exist: format=complex, format=simple, ctype=atom, ctype=csv/);
});

test("a single-access key opens a feed, and never the list's page", async () => {
  const { url } = await ok(customer.post("/keys", { name: "reader", opens: "/bugs?ctype=atom&q=id:1" }));
  expect(textsOf(await (await fetch(url)).text(), "title")).toHaveLength(2);
  await failure(customer.post("/keys", { name: "reader", opens: "/bugs?ctype=atom&ctype=html" }), 400, "notAReport");
});

test("a bug's XML is read back by another site, and holds only what its reader may see", async () => {
  const bytes = randomBytes(200_001);
  await ok(admin.post("/fields", { name: "shop", type: "text" }));
  await ok(developer.post("/bugs/1/attachments?filename=a.bin", bytes));
  await ok(
    developer.patch("/bugs/1", {
      shop: "North",
      flags: ["review?(mia)"],
      comment: { text: "Between us", private: true },
    }),
  );
  for (const type of ["xml", "json"]) {
    const text = String((await customer.page(`/bugs/1?ctype=${type}`)).bytes);
    expect(text).toContain("**One**");
    expect(text).not.toContain("Between us");
  }
  expect((await developer.page("/bugs/1?ctype=json")).body.comments.map(({ text }) => text)).toEqual([
    "**One**\n<two>",
    "Between us",
  ]);

  const other = await startSite({
    services: ["auth", "bugs", "gateway"],
    files: { "one.xml": (await developer.page("/bugs/1?ctype=xml")).body },
  });
  expect((await other.cli(["import", "one.xml"])).code).toBe(0);
  const { bug, description, history, attachments } = await ok(other.admin.get("/bugs/WEB-1/whole"));
  expect(bug).toMatchObject({
    summary: AWKWARD,
    private: true,
    cc: ["pat"],
    fields: { shop: "North" },
    flags: ["review?(mia)"],
  });
  expect(description).toMatchObject({ text: "**One**\n<two>", format: "markdown" });
  expect(history.items.at(-1).comment).toMatchObject({ text: "Between us", private: true });
  expect((await other.admin.get(`/attachments/${attachments[0].id}/content`)).bytes.equals(bytes)).toBe(true);
});
