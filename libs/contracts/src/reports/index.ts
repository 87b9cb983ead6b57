import { z } from "zod";
import { bugRecord } from "../bugs/bug-record.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { queryText } from "../search/index.ts";
import { listOf, nothing, yesNo } from "../shapes.ts";

export * from "./report-operations.ts";

export const releaseNoteSortKeys = 3;

const notesOperations = operations("reports", {
  getReleaseNotes: {
    summary: "A product's release notes, written by a template",
    access: "anyone",
    http: { method: "GET", path: "/products/{product}/release-notes" },
    stream: "download",
    input: z.strictObject({
      product: z.string().max(limits.name),
      template: z.string().max(limits.name).default("default.txt").describe("A file in relnotes/"),
      q: queryText.default("").describe("Which of the product's bugs. By default the fixed ones"),
      fixed: yesNo
        .optional()
        .describe("True for only those of them that are resolved as FIXED. By default true unless `q` has a condition"),
      milestone: z.string().max(limits.name).default("").describe("Only the bugs of this milestone"),
      language: z.string().max(limits.name).optional().describe("By default yours"),
      restricted: yesNo.default(true).describe("False leaves out the bugs that are private or restricted to groups"),
      sort: z
        .string()
        .max(limits.line)
        .default("")
        .describe(
          "Up to three fields with commas, each after a `-` to reverse it. By default as `q` says, else `priority,id`",
        ),
    }),
    output: z.never(),
    errors: [404, 503],
  },
  listReleaseNoteTemplates: {
    summary: "The templates that release notes can be written by",
    access: "anyone",
    http: { method: "GET", path: "/release-note-templates" },
    input: nothing,
    output: listOf(z.object({ name: z.string() })),
  },
  rebuildReports: {
    summary: "Have the reports service read every event again, which restores its copy of the bugs",
    access: "administrator",
    http: { method: "POST", path: "/reports/rebuild" },
    input: nothing,
    output: nothing,
  },
});

const copyOperations = operations("bugs", {
  readBugOfEvent: {
    summary: "The bug that an event is about, as it is today and without its long texts, to repair a copy with",
    access: "internal",
    input: z.strictObject({ position: z.number() }),
    output: z.object({
      bug: bugRecord.nullable(),
      head: z.number().describe("The bug holds every change up to this position"),
    }),
  },
});

export const reportOperations = { ...notesOperations, ...copyOperations };
