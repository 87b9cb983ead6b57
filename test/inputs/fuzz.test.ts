import { isProblem, ops } from "@lacewing/contracts";
import { commentHtml, compileTags, createTemplates, parseTags } from "@lacewing/templating";
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { ok, startTracker } from "../tracker/tracker.ts";

const seed = 20_261_224;
const odd = ["\0", "\ud800", "\u2028", "\r", "\n", "\t", " ", "é", "\u0301", "語", "😀", "$", "\\", "%", "__proto__"];
/** Mostly pieces of the language at hand, so that a text gets far into its parser. */
const soupOf = (pieces, maxLength = 8) =>
  fc
    .array(fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...pieces) }, fc.constantFrom(...odd)), { maxLength })
    .map((parts) => parts.join(""));

const days = ["2024-02-29", "2023-02-29", "0000-01-01", "9999-12-31", "2024-13", "today", "-999999y", "+7d"];
const values = soupOf(
  [
    ...days,
    ...["T", " 24:00", "T23:59:60", " 23:59", "Z", "+99:99", "-12:00", "1", "0", ".", "e", "e999", "-", "+", ","],
    ...["review", "?", "(", ")", "me", "sam", "WEB", "WEB-1", "#", "9".repeat(20), "http://", "[", "yes", "P1", "@"],
  ],
  4,
);

let site, admin, developer, file, fields;

beforeAll(async () => {
  ({ site, admin, developer, file } = await startTracker({ smtp: false }));
  for (const type of ["text", "longText", "number", "date", "dateTime", "boolean", "url", "person", "bug"]) {
    await ok(admin.post("/fields", { name: `own_${type}`, type }));
  }
  fields = (await site.operator.client.call(ops.readCatalog, {})).fields.map(({ name }) => name);
  await file(developer);
});

/** Gives the statuses that came, so that a test can tell that its inputs were not all refused. */
async function statusesFor(inputs, send, numRuns, examples = []) {
  const statuses = new Set();
  await fc.assert(
    fc.asyncProperty(inputs, async (input) => {
      const { status, body } = await send(input);
      expect(status, JSON.stringify(body)).toBeLessThan(500);
      if (status >= 400) expect(body.detail ?? body.message).toMatch(/^(?!error\.)./);
      statuses.add(status);
    }),
    { seed, numRuns, examples: examples.map((example) => [example]) },
  );
  return [...statuses];
}

test("any text as any field's value is stored or refused in words, and the bug can still be shown", {
  timeout: 180_000,
}, async () => {
  const { key } = await file(developer);
  async function change([field, value]) {
    const answer = await admin.patch(`/bugs/${key}`, { [field]: value });
    if (answer.status === 200) expect((await admin.page(`/bugs/${key}`)).status).toBe(200);
    return answer;
  }
  const parsed = ["flags", "estimatedHours", "deadline", "own_dateTime", "own_number"];
  const field = fc.oneof(fc.constantFrom(...parsed), fc.constantFrom(...fields));
  const examples = ["9999-12-31 23:59-12:00", "0000-01-01 00:00+12:00"].map((time) => ["own_dateTime", time]);
  expect(await statusesFor(fc.tuple(field, values), change, 600, examples)).toEqual(expect.arrayContaining([200, 400]));
});

test("any query is answered or refused in words, by the database too", async () => {
  const name = fc.constantFrom(...fields, "is", "has", "id", "changed", "commenter", "openon", "sort", "requestee");
  const operator = fc.constantFrom(":", "=", "<", ">=", " was ");
  const term = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(name, operator, values).map((parts) => parts.join("")) },
    soupOf(["broken", '"', "(", ")", "-", " OR ", "a.b", "@", "!"]),
  );
  const queries = fc.array(term, { minLength: 1, maxLength: 2 }).map((terms) => terms.join(" "));
  const search = (q) => developer.get(`/bugs?${new URLSearchParams({ q })}`);
  expect(await statusesFor(queries, search, 800)).toEqual(expect.arrayContaining([200, 400]));
});

test("any search in Bugzilla's terms is answered or refused in words", async () => {
  const name = fc.constantFrom(
    ...["id", "status", "summary", "creation_time", "last_change_time", "quicksearch", "order", "limit", "offset"],
    ...["f1", "o1", "v1", "email1", "emailreporter1", "include_fields", "chfieldfrom", "cf_own_number", "constructor"],
  );
  const value = fc.oneof(values, fc.constantFrom("anyexact", "notequals", "greaterthan", "priority", "constructor"));
  const search = (pairs) => developer.page(`/rest/bug?${new URLSearchParams(pairs)}`);
  const statuses = await statusesFor(fc.array(fc.tuple(name, value), { maxLength: 3 }), search, 400);
  expect(statuses).toEqual(expect.arrayContaining([200, 400]));
});

test("any body is understood or refused in words", async () => {
  const json = fc.dictionary(fc.constantFrom(...fields, "fields", "comment"), fc.jsonValue({ maxDepth: 2 }), {
    maxKeys: 2,
  });
  const bodies = fc.oneof(json.map(JSON.stringify), soupOf(["{", "}", "[", "]", '"', ",", ":", '"summary"', "1"]));
  const statuses = await statusesFor(bodies, (body) => admin.patch("/bugs/1", body), 400);
  expect(statuses).toEqual(expect.arrayContaining([200, 400]));
});

test("any tag template is filled, or refused with its line", () => {
  const words = createTemplates(site.settings, () => {}).wordsFor();
  const vocabulary = { words, tags: ["product"], lists: { bugs: ["id"] } };
  const texts = soupOf([
    ...["<repeat>\n", "</repeat>\n", '<tag name="id"/>', '<tag name="product"/>', '<tag term="Bug"/>', "<tag ", "/>"],
    ...['<tag message="field.status"/>', '<tag message="error.tooLong"/>', '<tag term="constructor"/>', "name=", '"'],
    ...["“", ",", ";", "\\u", "d800", "{", "}", "&lt;", "<"],
  ]);
  const outcomes = new Set();
  fc.assert(
    fc.property(texts, fc.constantFrom("txt", "csv", "html", "xml", "rtf", "json"), (text, ending) => {
      try {
        for (const section of compileTags(parseTags(`notes.${ending}`, text), vocabulary).sections)
          section.fill(() => "=a");
        outcomes.add("filled");
      } catch (error) {
        if (!isProblem(error, 400)) throw error;
        expect(error.parameters.line).toBeGreaterThan(0);
        outcomes.add(error.code);
      }
    }),
    { seed, numRuns: 5_000 },
  );
  expect(outcomes.size).toBeGreaterThan(6);
});

test("any comment is rendered, with its last words", () => {
  const links = { bug: (reference) => `/bugs/${reference}`, person: (login) => `/people/${encodeURIComponent(login)}` };
  const pieces = [
    "[a]",
    "](",
    "![",
    ")",
    ": ",
    "http://",
    "xn--",
    "a.b",
    "//",
    "@",
    "WEB-1",
    "bug 1",
    "|",
    "|-|",
    "> ",
    "- ",
  ];
  const texts = soupOf([...pieces, "*", "`", "```", "&#xd800;", "<", ">", "\n\n", ">".repeat(60)], 20);
  fc.assert(
    fc.property(texts, fc.constantFrom("markdown", "plain"), (text, format) => {
      expect(commentHtml(`${text}\n\nLast words`, format, links)).toContain("Last words");
    }),
    { seed, numRuns: 5_000 },
  );
});
