import { z } from "zod";
import { configurationChange, eventType } from "../event.ts";
import { isTimeZone } from "../local-time.ts";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";
import { instant, listOf, nothing, pageRequest, webAddress, yesNo } from "../shapes.ts";

/** `comments` includes the descriptions. The last five count what the import had to create. */
const importCounts = z.object({
  files: z.number(),
  bugs: z.number(),
  alreadyImported: z.number(),
  updated: z.number().describe("Bugs that were there already, and of which a newer export had more"),
  unclear: z.number().describe("Of the new bugs, those that may have been imported before, and had no answer"),
  heldBack: z.number().describe("Bugs whose news was left out, since more people see them here than at their source"),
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
const importNote = problemData.omit({ status: true }).extend({
  file: z.string(),
  kind: z.enum(["warning", "skipped", "failed"]).describe("`skipped` had nothing to import; `failed` did"),
});
export type ImportNote = z.infer<typeof importNote>;

/** What a column of a table can be read as. `custom` makes a field of it. */
export const columnTargets = [
  ...[
    "id",
    "key",
    "product",
    "productKey",
    "summary",
    "description",
    "comment",
    "status",
    "statusCategory",
    "resolution",
  ],
  ...[
    "reporter",
    "reporterId",
    "assignee",
    "assigneeId",
    "qaContact",
    "cc",
    "createdAt",
    "updatedAt",
    "closedAt",
    "deadline",
  ],
  ...[
    "component",
    "version",
    "milestone",
    "priority",
    "severity",
    "platform",
    "os",
    "keywords",
    "url",
    "whiteboard",
    "alias",
  ],
  ...["dependsOn", "blocks", "related", "duplicateOf", "private", "groups", "custom", "ignore"],
] as const;
export type ColumnTarget = (typeof columnTargets)[number];

const importColumn = z.object({ name: z.string(), target: z.enum(columnTargets), example: z.string() });
export type ImportColumn = z.infer<typeof importColumn>;

const importResult = z.object({
  counts: importCounts,
  notes: z.array(importNote),
  columns: z.array(importColumn).describe("The columns of the tables that hold anything, and what each was read as"),
  preview: z.array(
    z.object({
      reference: z.string(),
      product: z.string(),
      summary: z.string(),
      status: z.string(),
      createdAt: instant,
    }),
  ),
  unclear: z
    .array(
      z.object({
        row: z
          .string()
          .describe(
            "Its id or, without one, its summary, with its place if shared: `Crash (2)`. The option `same` takes it",
          ),
        summary: z.string(),
        earlier: z.object({ key: z.string(), summary: z.string() }).nullable().describe("Null if you may not see it"),
        same: z.boolean().describe("Whether it was taken for the earlier bug"),
      }),
    )
    .describe("The first 200 rows that may or may not be bugs of an earlier import"),
});
export type ImportResult = z.infer<typeof importResult>;

/** The subject on which an import that was given a `progress` says how many bugs it has read. */
export const importProgressSubject = (id: string): string => `lacewing.notices.bugs.progress.${id}`;

const importOptions = z.strictObject({
  product: z.string().trim().max(200).optional().describe("For rows that name none"),
  dateOrder: z.enum(["dmy", "mdy"]).optional().describe("For dates such as 03/04/2026"),
  columns: z
    .union([z.string().transform((one) => [one]), z.array(z.string())])
    .pipe(z.array(z.string().regex(new RegExp(`^.+=(${columnTargets.join("|")})$`, "s"), { error: "columnForm" })))
    .optional()
    .describe("Each as HEADER=FIELD"),
  source: z.string().max(200).optional().describe("Tells apart trackers whose exports do not name them"),
  unclear: z
    .enum(["new", "same"])
    .optional()
    .describe("What a row is that may be a bug of an earlier import. By default a new bug, with a warning"),
  same: z
    .union([z.string().transform((one) => [one]), z.array(z.string()).max(1_000)])
    .optional()
    .describe("Single such rows that are the earlier bugs, each as the result's `unclear` names it"),
  encoding: z.string().max(50).optional().describe("For files that declare none"),
  timeZone: z.string().refine(isTimeZone, { error: "timeZoneForm" }).optional().describe("For times that name none"),
});
export type ImportOptions = z.infer<typeof importOptions>;

const stagedImport = z.object({
  id: z.string(),
  name: z.string(),
  state: z.enum(["previewing", "previewed", "importing", "imported", "failed"]),
  options: importOptions,
  done: z.number().describe("Bugs read so far"),
  total: z.number(),
  result: importResult.nullable(),
  createdAt: instant,
});
export type StagedImport = z.infer<typeof stagedImport>;

export const importEvents = {
  importRun: eventType("bugs", "import.ended", "An import has ended, or was cut short", configurationChange),
};

export const importOperations = operations("bugs", {
  surveyImport: {
    summary: "Count the bugs in an export and keep their numbers free. Call it for all of an import's files first",
    access: "administrator",
    http: { method: "POST", path: "/imports/survey" },
    stream: "upload",
    input: importOptions,
    output: z.object({ bugs: z.number() }),
  },
  importBugs: {
    summary: "Import a tar archive of exports, and answer when that is done. No mail is sent",
    access: "administrator",
    http: { method: "POST", path: "/imports" },
    stream: "upload",
    input: importOptions.extend({ dryRun: yesNo.default(false), progress: z.uuid().optional() }),
    output: importResult,
  },
  stageImport: {
    summary: "Upload one export or archive, and have it previewed in the background. Nothing is imported yet",
    access: "administrator",
    http: { method: "POST", path: "/staged-imports", status: 201 },
    stream: "upload",
    input: z.strictObject({
      name: z.string().min(1).max(255),
      idempotencyKey: z.string().min(1).max(200).optional().describe("The same file with the same key is staged once"),
    }),
    output: stagedImport,
  },
  listStagedImports: {
    summary: "The uploads of the last seven days, newest first",
    access: "administrator",
    http: { method: "GET", path: "/staged-imports" },
    input: z.strictObject(pageRequest(50)),
    output: listOf(stagedImport),
  },
  getStagedImport: {
    summary: "An upload's progress, and its preview or result",
    access: "administrator",
    http: { method: "GET", path: "/staged-imports/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: stagedImport,
    errors: [404],
  },
  runStagedImport: {
    summary: "Preview an upload with other options, or import it, in the background",
    access: "administrator",
    http: { method: "POST", path: "/staged-imports/{id}/runs" },
    input: importOptions.extend({ id: z.string(), dryRun: z.boolean().default(false) }),
    output: stagedImport,
    errors: [404, 409],
  },
  fetchBugzilla: {
    summary: "All that a key may see of a live Bugzilla, as JSON Lines to import",
    access: "administrator",
    http: { method: "POST", path: "/imports/bugzilla" },
    stream: "download",
    input: z.strictObject({ url: webAddress, apiKey: z.string().trim().max(200).default("") }),
    output: z.never(),
  },
  exportSite: {
    summary: "Everything on the site but its secrets, as JSON Lines that an empty site imports. Only the command may",
    access: "internal",
    stream: "download",
    input: nothing,
    output: z.never(),
  },
});
