import { z } from "zod";
import { bugReference, longText } from "../bugs/bug-operations.ts";
import { bugView } from "../bugs/bug-view.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { listOf, pageRequest } from "../shapes.ts";

export const queryText = z
  .string()
  .max(limits.queryCharacters)
  .describe("A query, such as `is:open assignee:me crash`");

const bugList = listOf(bugView).extend({
  total: z.number().describe("How many match, on all pages together"),
  totalIsExact: z.boolean().describe("When false, at least `total` match"),
  named: z.string().nullable().describe("The key of the bug whose number, key or alias the query is"),
});
export type BugList = z.infer<typeof bugList>;

const completions = z.object({
  from: z.number().describe("Each item's text replaces the query from this offset on"),
  items: z.array(z.object({ text: z.string(), hint: z.string() })),
});
export type Completions = z.infer<typeof completions>;

export const findingOperations = operations("bugs", {
  searchBugs: {
    summary: "Search bugs. An empty query gives all that you may see, newest first",
    access: "anyone",
    http: { method: "GET", path: "/bugs" },
    input: z.strictObject({
      q: queryText.default(""),
      ...pageRequest(50),
      count: z
        .enum(["auto", "exact", "capped", "none"])
        .default("auto")
        .describe("`capped` stops counting at 1,000. `auto` does so for a search with words, and is exact otherwise"),
      only: z
        .string()
        .max(limits.line * 10)
        .optional()
        .describe("Names of fields, with commas. The bugs then have no others, which is quicker"),
    }),
    output: bugList,
    timeoutMs: 60_000,
  },
  matchBugIds: {
    summary: "The numbers of all bugs that match a query and that you may see",
    access: "anyone",
    http: { method: "GET", path: "/bug-ids" },
    input: z.strictObject({ q: queryText.default("") }),
    output: z.object({ ids: z.array(z.number()) }),
    timeoutMs: 60_000,
  },
  completeQuery: {
    summary: "The fields or values that could finish a query",
    access: "anyone",
    http: { method: "GET", path: "/query-completions" },
    input: z.strictObject({ q: queryText.default("") }),
    output: completions,
  },
  findSimilarBugs: {
    summary: "The bugs that a new one most likely repeats, best first",
    access: "anyone",
    http: { method: "POST", path: "/similar-bugs" },
    input: z.strictObject({
      summary: z.string().max(limits.line).default(""),
      description: longText.default(""),
      limit: z.coerce.number().int().min(1).max(100).default(10),
    }),
    output: listOf(bugView),
  },
  getBugStamp: {
    summary: "A cheap way to tell whether a bug has changed in a way that you can see",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/stamp" },
    input: z.strictObject({ bug: bugReference }),
    output: z.object({
      revision: z.number(),
      latest: z.string().describe("The id of its last entry with a comment or a file"),
    }),
    errors: [404],
  },
});
