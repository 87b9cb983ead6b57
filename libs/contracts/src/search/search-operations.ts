import { z } from "zod";
import { bugView } from "../bugs/bug-view.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { listOf, pageRequest } from "../shapes.ts";

export const queryText = z
  .string()
  .max(limits.queryCharacters)
  .describe("A query, such as `is:open assignee:me crash`");

export const bugList = listOf(bugView).extend({
  total: z.number().describe("How many match, on all pages together"),
  totalIsExact: z.boolean().describe("When false, at least `total` match"),
});
export type BugList = z.infer<typeof bugList>;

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
});
