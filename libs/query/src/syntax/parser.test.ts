import { builtInFields, Catalog, Directory, isProblem, visitor } from "@lacewing/contracts";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compileQuery, completeQuery, join, negate, parseQuery, printQuery } from "../index.ts";

const seeded = { seed: 20_260_101, numRuns: 3_000 };
const withoutSpans = (query) =>
  JSON.parse(JSON.stringify(query, (name, value) => (/^spans?$/.test(name) ? undefined : value)));
const normal = (q) => printQuery(parseQuery(q));

const pieces = [
  ...[
    " ",
    " ",
    " ",
    "(",
    ")",
    '"',
    "“",
    "”",
    "\\",
    ",",
    ":",
    "-",
    "<",
    ">=",
    "=",
    "@",
    "!",
    "|",
    "//",
    "$",
    "\n",
    "\0",
  ],
  ...["OR", "AND", "NOT", "ALL", "was", "P1", "P2-4", "a", "é", "漢", "\ud800", "7", "-7d", "2026-02-30", "me"],
  ...["is", "has", "no", "sort", "id", "status", "votes", "updated", "flags", "summary", "constructor", "__proto__"],
];
const soup = (maxLength) => fc.array(fc.constantFrom(...pieces), { maxLength }).map((parts) => parts.join(""));
const text = fc.oneof(soup(3), fc.string({ unit: "binary", maxLength: 5 }));

const term = fc.oneof(
  fc.record({ kind: fc.constant("text"), text }),
  fc.record({
    kind: fc.constant("field"),
    name: text.filter((name) => name.toLowerCase() !== "sort"),
    operator: fc.constantFrom(":", "=", "<", "<=", ">", ">=", "was"),
    values: fc.array(text, { minLength: 1, maxLength: 3 }),
  }),
);
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 4 },
    term,
    tie("node").map(negate),
    fc.array(tie("node"), { maxLength: 3 }).map((parts) => join("and", parts)),
    fc.array(tie("node"), { minLength: 1, maxLength: 3 }).map((parts) => join("or", parts)),
  ),
}));
const sortKey = fc.record({ name: text.filter((name) => !name.startsWith("-")), descending: fc.boolean() });

test("printing a tree and parsing the text gives the same tree", () => {
  fc.assert(
    fc.property(fc.record({ root: node, sort: fc.array(sortKey, { maxLength: 2 }) }), (query) => {
      expect(withoutSpans(parseQuery(printQuery(query)))).toEqual(withoutSpans(query));
    }),
    seeded,
  );
});

test("any text is either understood or refused with a position inside it", async () => {
  const context = {
    caller: { ...visitor, id: "sam" },
    catalog: new Catalog({ products: [], fields: builtInFields, options: [] }),
    directory: new Directory({ people: [], groups: [] }),
    now: new Date(0),
    resolve: () => ({}),
  };
  await fc.assert(
    fc.asyncProperty(fc.oneof(soup(14), fc.string({ unit: "binary" })), async (q) => {
      expect(completeQuery(context, q).from).toBeLessThanOrEqual(q.length);
      try {
        const query = parseQuery(q);
        expect(withoutSpans(parseQuery(printQuery(query)))).toEqual(withoutSpans(query));
        await compileQuery(query, context);
      } catch (error) {
        if (!isProblem(error, 400)) throw error;
        expect(error.parameters.position).toBeLessThanOrEqual(q.length);
      }
    }),
    { ...seeded, numRuns: 10_000 },
  );
});

test.each([
  ["a AND b | c", "a b OR c"],
  ["a (b OR c) NOT (d e)", "a (b OR c) -(d e)"],
  ["--a", "a"],
  ["ALL @sam :WEB !crash P1-3", "assignee:sam product:WEB keywords:crash priority:P1,P2,P3"],
  ["votes:>=3", "votes>=3"],
  ["“two words”", '"two words"'],
  ["(sort:-updated a) status   was RESOLVED", "a status was RESOLVED sort:-updated"],
  ["https://example.test/a std::map", '"https://example.test/a" "std::map"'],
  ["render()", "render"],
])("%s means %s", (q, meaning) => expect(normal(q)).toBe(meaning));

describe("a mistake", () => {
  test.each([
    ['a "b', "queryOpenQuote", 3],
    ["a (b", "queryOpenParenthesis", 3],
    ["a) b", "queryStrayParenthesis", 2],
    ["a OR", "queryLonelyOperator", 3],
    ["OR a", "queryLonelyOperator", 1],
    ["-sort:id", "queryNegatedSort", 2],
    [`${"(".repeat(21)}a${")".repeat(21)}`, "queryTooDeep", 21],
    ["a".repeat(4_001), "queryTooLong", 4_001],
  ])("number %#", (q, code, position) => {
    expect(() => parseQuery(q)).toThrow(
      expect.objectContaining({ code, parameters: expect.objectContaining({ position }) }),
    );
  });

  test("is not made by a long run of minus signs", () => expect(normal(`${"-".repeat(3_999)}a`)).toBe("-a"));
});
