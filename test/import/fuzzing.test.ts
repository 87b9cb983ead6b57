import { gzipSync } from "node:zlib";
import { serviceNames } from "@lacewing/contracts";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { connectDatabase } from "../../libs/service/src/storage/database.ts";
import { Unreadable } from "../../services/bugs/src/import/foreign-bug.ts";
import { parseTime } from "../../services/bugs/src/import/reading/parse-time.ts";
import { startSite } from "../harness/index.ts";
import { ok, startTracker } from "../tracker/tracker.ts";
import { attachmentXml, bugXml, commentXml, exportXml } from "./exports.ts";
import { read } from "./read.ts";
import { archiveOf, previewAndImport } from "./uploads.ts";

const seed = 15;
const INSTANT = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;
const at = "2020-01-02T03:04:05Z";

const bugzilla = {
  id: 5,
  summary: "Crash",
  creation_time: at,
  creator: "ann@example.test",
  depends_on: [6],
  groups: ["staff"],
  cc: ["bo"],
  alias: ["crash"],
  deadline: "2021-01-01",
  cf_shop: "North",
  flags: [{ name: "review", status: "?", requestee: "bo" }],
  comments: [{ count: 0, text: "It fails", time: at, attachment_id: 3 }],
  attachments: [{ id: 3, file_name: "a.txt", data: "aGk=", creation_time: at }],
  history: [{ when: at, who: "bo", changes: [{ field_name: "status", removed: "NEW", added: "ODD" }] }],
};
const issue = { number: 7, title: "Fins", state: "closed", state_reason: "x", created_at: at, labels: [{ name: "a" }] };
const remark = { id: 9, issue_url: "https://example.test/a/b/issues/7", body: "Hm", created_at: at };
const samples = [
  exportXml([bugXml(1, { more: `<dependson>2</dependson>${commentXml("Hi")}${attachmentXml(1, Buffer.from("hi"))}` })]),
  JSON.stringify([bugzilla, issue, remark]),
  "ID,Key,Summary,Created,Due,Reporter,Comment,Blocks,Groups,Shop\n" +
    '1,AB-1,Crash,19/Feb/26 7:31 PM,2026-03-01,Ann <a@example.test>,"20/Feb/26 9:00 AM;a1;Hi",2,staff,North',
];

const awkward = fc.constantFrom(
  ...['"', ",", "\n", "\0", "<", "&#0;", "]]>", "{", "[", "\\ud800", "𝒜".repeat(40), "_", " ", "$", ".", "-1", "1e308"],
  ...["9e99", "0", "99999999999999999999", "__proto__", "constructor", "9999-12-31 23:59 -1200", "0000-01-01", "24:00"],
);
const splice = fc.tuple(fc.nat(2_000), fc.nat(12), awkward);
const damaged = (texts) =>
  fc.tuple(fc.constantFrom(...texts), fc.array(splice, { minLength: 1, maxLength: 3 })).map(([sample, splices]) =>
    splices.reduce((text, [place, length, piece]) => {
      const start = place % (text.length + 1);
      return text.slice(0, start) + piece + text.slice(start + length);
    }, sample),
  );

const strangeValue = fc.oneof(
  awkward,
  fc.jsonValue({ maxDepth: 2 }),
  fc.constantFrom({ toString: 1 }, [null], 1e308, -1, 0.5),
);

/** The record with one of its values, at any depth, replaced. */
function withStrangeValue(record) {
  const countIn = (value) =>
    1 +
    (typeof value === "object" && value
      ? Object.values(value)
          .map(countIn)
          .reduce((a, b) => a + b, 0)
      : 0);
  return fc.tuple(fc.integer({ min: 1, max: countIn(record) - 1 }), strangeValue).map(([wanted, strange]) => {
    let place = 0;
    return JSON.stringify(record, (_name, value) => (place++ === wanted ? strange : value));
  });
}
const exportText = fc.oneof(
  damaged(samples),
  withStrangeValue(bugzilla),
  withStrangeValue(issue),
  withStrangeValue(remark),
);

test("a time is read as an instant, or refused by name", () => {
  const pieces = fc.constantFrom(
    ...[
      "2026",
      "0000",
      "9999",
      "02",
      "31",
      "1",
      "24:00",
      "23:59:60",
      "7:31",
      "46096.5",
      "20260219",
      "Feb",
      "PM",
      "下午",
    ],
    ...["-", "/", ".", " ", "T", "Z", "+99:99", "-12", "IST", "Europe/Berlin", "Etc/Nowhere", "\n", "２"],
  );
  const days = fc.constantFrom("", "2026-02-19 ", "9999-12-31 ", "0001-01-01 ", "1001-01-01 ");
  const text = fc.tuple(days, fc.array(pieces, { maxLength: 7 })).map((parts) => parts.flat().join(""));
  const options = fc.constantFrom({}, { timeZone: "Pacific/Apia" }, { dateOrder: "mdy" });
  const outcomes = new Set();
  const property = fc.property(text, options, (given, chosen) => {
    try {
      expect(parseTime(given, chosen, () => {})).toMatch(INSTANT);
      outcomes.add("read");
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      outcomes.add(error.code);
    }
  });
  fc.assert(property, { seed, numRuns: 5_000 });
  expect(outcomes).toEqual(new Set(["read", "badTime", "unknownTimeZone"]));
});

test("a damaged export gives bugs that can be stored, or notes", async () => {
  let count = 0;
  const property = fc.asyncProperty(fc.oneof(exportText, fc.uint8Array()), async (content) => {
    for (const { extent, reference, plain, links } of (await read(content, { chunk: 500, name: "a.csv" })).bugs) {
      count++;
      if (extent !== "part") expect(plain.createdAt).toMatch(INSTANT);
      const numbers = [reference, ...Object.values(links).flat()].filter((each) => typeof each === "number");
      expect(numbers.filter((number) => !Number.isSafeInteger(number) || number < 0)).toEqual([]);
    }
  });
  await fc.assert(property, { seed, numRuns: 800 });
  expect(count).toBeGreaterThan(150);
});

test.each([
  ["XML", `<bug><bug_id>1</bug_id>${"<a>".repeat(20_000)}${"</a>".repeat(20_000)}</bug>`],
  ["JSON", `{"id":1,"summary":"x","creation_time":"${at}","a":${"[".repeat(20_000)}${"]".repeat(20_000)}}`],
])("%s that is nested without end is refused", async (_form, content) => {
  expect((await read(content, { chunk: 65_536 })).notes).toMatchObject([{ kind: "failed", code: "tooDeep" }]);
});

test("the site imports damaged exports and archives without an error of its own", { timeout: 180_000 }, async () => {
  const { site, admin } = await startTracker();
  const cut = fc.tuple(fc.constantFrom(...samples), fc.nat(400)).map(([text, end]) => gzipSync(text).subarray(0, end));
  let imported = 0;
  const files = fc.sample(fc.oneof({ arbitrary: exportText, weight: 8 }, cut), { seed, numRuns: 80 });
  const db = await connectDatabase("bugs", site.settings.mongodbUrl);
  onTestFinished(() => db.close());
  for (const [place, content] of files.entries()) {
    // Most are to be new bugs, and the others updates of the one before.
    if (place % 3 > 0) await db.collection("origins").deleteMany({});
    imported += (await previewAndImport(admin, { "a.csv": content }, { unclear: "same" })).counts.bugs;
  }
  expect(imported).toBeGreaterThan(15);
  await ok(admin.post("/bugs", { product: "WEB", summary: "The site still takes bugs" }));
  await ok(admin.get("/bugs?limit=1000"));
});

test("a damaged export of Lacewing's own is previewed without an error of the site", { timeout: 180_000 }, async () => {
  const { site, developer, file } = await startTracker({ services: serviceNames });
  await ok(developer.post(`/bugs/${(await file(developer)).id}/attachments?filename=a.txt`, "hi"));
  const lines = (await site.cli(["export"])).stdout.trim().split("\n");
  expect(lines.length).toBeGreaterThan(5);
  const changed = lines
    .slice(1, -1)
    .map((line, place) => withStrangeValue(JSON.parse(line)).map((text) => lines.with(place + 1, text).join("\n")));
  const empty = await startSite();
  const codes = new Set();
  for (const text of fc.sample(fc.oneof(...changed, damaged([lines.join("\n")])), { seed, numRuns: 100 })) {
    const { notes } = await ok(empty.admin.post("/imports?dryRun=true", await archiveOf({ site: text })));
    for (const { code } of notes) codes.add(code);
  }
  expect([...codes]).toEqual(expect.arrayContaining(["badRecord", "brokenJson"]));
});
