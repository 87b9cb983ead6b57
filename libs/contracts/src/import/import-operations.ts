import { z } from "zod";
import { isTimeZone } from "../local-time.ts";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";
import { nothing } from "../shapes.ts";

/** `comments` includes the descriptions. The last five count what the import had to create. */
export const importCounts = z.object({
  files: z.number(),
  bugs: z.number(),
  alreadyImported: z.number(),
  comments: z.number(),
  descriptions: z.number(),
  attachments: z.number(),
  duplicates: z.number(),
  products: z.number(),
  people: z.number(),
  groups: z.number(),
  fields: z.number(),
  values: z.number(),
});
export type ImportCounts = z.infer<typeof importCounts>;

export function noImportCounts(): ImportCounts {
  return Object.fromEntries(Object.keys(importCounts.shape).map((name) => [name, 0])) as ImportCounts;
}

/** Its words are the message `import.<code>`. */
export const importNote = problemData.omit({ status: true }).extend({
  file: z.string(),
  kind: z.enum(["warning", "skipped", "failed"]).describe("`skipped` had nothing to import; `failed` did"),
});
export type ImportNote = z.infer<typeof importNote>;

export const importOptions = z.strictObject({
  source: z.string().max(200).optional().describe("Tells apart trackers whose exports do not name them"),
  encoding: z.string().max(50).optional().describe("For files that declare none"),
  timeZone: z.string().refine(isTimeZone, { error: "timeZoneForm" }).optional().describe("For times that name none"),
});
export type ImportOptions = z.infer<typeof importOptions>;

export const importOperations = operations("bugs", {
  surveyImport: {
    summary: "Keep the numbers in a tar archive of exports free. Call it for all of an import's files first",
    access: "administrator",
    http: { method: "POST", path: "/imports/survey" },
    stream: "upload",
    input: importOptions,
    output: nothing,
  },
  importBugs: {
    summary: "Import a tar archive of Bugzilla XML files. No mail is sent",
    access: "administrator",
    http: { method: "POST", path: "/imports" },
    stream: "upload",
    input: importOptions,
    output: z.object({ counts: importCounts, notes: z.array(importNote) }),
  },
});
