import { z } from "zod";
import type { FieldType } from "../catalog/field.ts";
import { eventType } from "../event.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { queryText } from "../search/search-operations.ts";
import { displayName, instant, listOf, nothing, pageRequest } from "../shapes.ts";

export const reportKinds = ["counts", "trend", "open", "burndown", "age", "resolve-time"] as const;
export type ReportKind = (typeof reportKinds)[number];
const reportIntervals = ["day", "week", "month", "year"] as const;

const name = z.string().max(limits.name).optional();

const reportRequest = z.strictObject({
  kind: z.enum(reportKinds),
  q: queryText.default("").describe("Which bugs. By default all"),
  rows: name.describe("For counts: a field. By default status"),
  columns: name.describe("For counts and age: a field"),
  milestone: z
    .string()
    .max(2 * limits.name)
    .optional()
    .describe("For a burndown: `WEB/1.0`, or `1.0` for that of the products that `q` finds, each by itself"),
  from: name.describe("For a report over time: a date as in a query. By default 90 days ago"),
  to: name.describe("By default today"),
  interval: z.enum(reportIntervals).optional().describe("By default the shortest that gives a readable chart"),
});
export type ReportRequest = z.infer<typeof reportRequest>;

/** How a burndown is asked for one product's milestone. */
export const joinMilestone = (productKey: string, milestone: string): string => `${productKey}/${milestone}`;

/** Whether there is such a product is for the caller to find out: a milestone's own name can hold a slash. */
export function splitMilestone(text: string): { product: string; name: string } | undefined {
  const slash = text.indexOf("/");
  return slash > 0 ? { product: text.slice(0, slash), name: text.slice(slash + 1) } : undefined;
}

const cell = z.object({
  value: z.number().nullable().describe("Null where there is no number, as in a period that has yet to begin"),
  q: z.string().nullable().describe("The query that lists the bugs behind it"),
});
export type ReportCell = z.infer<typeof cell>;

const report = z.object({
  kind: z.enum(reportKinds),
  title: z.string(),
  caption: z.string().optional().describe("For a report over time: its days, their time zone and any milestones"),
  milestones: z
    .array(z.object({ product: z.string(), name: z.string(), date: z.string().nullable() }))
    .optional()
    .describe("For a burndown: those that it shows, in the order of their columns"),
  warnings: z
    .array(z.string())
    .optional()
    .describe("For a report over time whose search leaves out the closed bugs or the milestone: a sentence on each"),
  heading: z.string().describe("What the rows are"),
  columns: z.array(z.string()),
  rows: z.array(z.object({ label: z.string(), cells: z.array(cell) })),
  totals: z.object({ row: z.boolean(), column: z.boolean() }).describe("Whether the last row, and column, are totals"),
  incomplete: z.boolean().describe("Whether some changes are missing, until the copy of the bugs has repaired itself"),
});
export type Report = z.infer<typeof report>;

/** A report with its headings, as a spreadsheet holds it. */
export function gridOf({ heading, columns, rows }: Report): string[][] {
  return [
    [heading, ...columns],
    ...rows.map(({ label, cells }) => [label, ...cells.map(({ value }) => String(value ?? ""))]),
  ];
}

/** The path of a report's page. */
export function reportPath({ kind, ...rest }: ReportRequest, ending = ""): string {
  const query = new URLSearchParams(Object.entries(rest).flatMap(([key, value]) => (value ? [[key, value]] : [])));
  return `/reports/${kind}${ending}${query.size > 0 ? `?${query}` : ""}`;
}

const schedule = z
  .string()
  .trim()
  .regex(/^\d\d?(\s+[\w*,/#-]{1,60}){4}$/, { error: "scheduleForm" })
  .nullable()
  .describe("When it is mailed to you, as in cron and in your time zone: `0 8 * * 1` is Mondays at eight");

const savedReport = z.object({
  id: z.string(),
  name: z.string(),
  report: reportRequest,
  schedule,
  nextAt: instant.nullable(),
  namesLeftOut: z.boolean().optional().describe("True while `q` is without names that you may no longer see"),
});
export type SavedReport = z.infer<typeof savedReport>;

/** The path of a saved report's page, whose form then holds its name and schedule. */
export function savedReportPath({ id, report }: Pick<SavedReport, "id" | "report">, ending = ""): string {
  const path = reportPath(report, ending);
  return `${path}${path.includes("?") ? "&" : "?"}${new URLSearchParams({ saved: id })}`;
}

/** Where leaving names out has left nothing of a search, `id:0` stands for it. That tells a reader nothing. */
export function searchToShow(q: string, namesLeftOut = false): string {
  return namesLeftOut && /^id:0(?: sort:|$)/.test(q) ? "" : q;
}

const inLanguage = reportRequest.extend({ language: name.describe("By default yours") });
const id = z.string();

export const chartOperations = operations("reports", {
  getReport: {
    summary:
      "Counts by one or two fields, opened against closed, open bugs over time, burndown, age or time to resolve",
    access: "anyone",
    http: { method: "GET", path: "/reports/{kind}" },
    input: inLanguage,
    output: report,
    timeoutMs: 60_000,
  },
  downloadReport: {
    summary: "A report as CSV",
    access: "anyone",
    http: { method: "GET", path: "/reports/{kind}/csv" },
    stream: "download",
    input: inLanguage,
    output: z.never(),
  },
  listSavedReports: {
    summary: "Your saved reports",
    access: "signedIn",
    http: { method: "GET", path: "/saved-reports" },
    input: z.strictObject(pageRequest(200)),
    output: listOf(savedReport),
  },
  createSavedReport: {
    summary: "Save a report, and have it mailed if you like",
    access: "signedIn",
    http: { method: "POST", path: "/saved-reports", status: 201 },
    input: z.strictObject({ name: displayName, report: reportRequest, schedule: schedule.default(null) }),
    output: savedReport,
    timeoutMs: 60_000,
  },
  getSavedReport: {
    summary: "Read a saved report of yours",
    access: "signedIn",
    http: { method: "GET", path: "/saved-reports/{id}" },
    input: z.strictObject({ id }),
    output: savedReport,
    errors: [404],
  },
  updateSavedReport: {
    summary: "Change a saved report of yours",
    access: "signedIn",
    http: { method: "PATCH", path: "/saved-reports/{id}" },
    input: z.strictObject({ name: displayName, report: reportRequest, schedule }).partial().extend({ id }),
    output: savedReport,
    errors: [404],
    timeoutMs: 60_000,
  },
  deleteSavedReport: {
    summary: "Delete a saved report of yours",
    access: "signedIn",
    http: { method: "DELETE", path: "/saved-reports/{id}" },
    input: z.strictObject({ id }),
    output: nothing,
    errors: [404],
  },
});

export const reportEvents = {
  reportDue: eventType(
    "reports",
    "report.due",
    "It is time to mail a saved report",
    z.object({ report: id, owner: id }),
  ),
};

/** The types of field that bugs can be counted by. */
export const countableTypes: FieldType[] = [
  "product",
  "choice",
  "multiChoice",
  "person",
  "people",
  "boolean",
  "number",
  "text",
];
