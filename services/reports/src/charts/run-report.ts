import { Readable } from "node:stream";
import type { Caller, Report, ReportRequest, RequestOf } from "@lacewing/contracts";
import { gridOf, ops } from "@lacewing/contracts";
import type { QueryNode } from "@lacewing/query";
import { join as joinNodes, parseQuery, termOf } from "@lacewing/query";
import type { Call, Handler } from "@lacewing/service";
import { handle, handleDownload } from "@lacewing/service";
import { csvOf, readerFor } from "@lacewing/templating";
import type { Needs } from "../needs.ts";
import { ageAxis, fieldAxis } from "./axes.ts";
import { burndown } from "./burndown.ts";
import type { Table } from "./count-bugs.ts";
import { countBugs } from "./count-bugs.ts";
import { openedAndClosed, openOverTime, timeToResolve } from "./over-time.ts";
import { periodsOf } from "./periods.ts";
import type { Selection } from "./selection.ts";
import { select } from "./selection.ts";
import { warningsOf } from "./warnings.ts";

async function tableOf(
  context: Selection["context"],
  root: QueryNode,
  among: (...terms: QueryNode[]) => Promise<Selection>,
  request: ReportRequest,
): Promise<Table> {
  const columns = request.columns ? fieldAxis(context, "columns", request.columns) : undefined;
  switch (request.kind) {
    case "counts":
      return countBugs(await among(), { rows: fieldAxis(context, "rows", request.rows || "status"), columns });
    case "age":
      return countBugs(await among(termOf("is", "open")), { rows: ageAxis(context), columns });
    case "trend":
      return openedAndClosed(await among(), periodsOf(context, request));
    case "open":
      return openOverTime(await among(), periodsOf(context, request));
    case "resolve-time":
      return timeToResolve(await among(), periodsOf(context, request));
    case "burndown":
      return burndown(context, root, among, request);
  }
}

export async function runReport(
  needs: Needs,
  caller: Caller,
  request: RequestOf<typeof ops.getReport>,
  { token }: Call,
): Promise<Report> {
  const reader = await readerFor(needs, { ...caller, language: request.language ?? caller.language });
  const context = { ...reader, caller, now: new Date() };
  const { root } = parseQuery(request.q);
  let incomplete = false;
  async function among(...terms: QueryNode[]): Promise<Selection> {
    const selection = await select(needs, context, token, joinNodes("and", [root, ...terms]));
    incomplete ||= selection.incomplete;
    return selection;
  }
  const table = await tableOf(context, root, among, request);
  const report = { kind: request.kind, title: reader.words.t(`report.kind.${request.kind}`), ...table, incomplete };
  const warnings = warningsOf(context, root, report);
  return { ...report, ...(warnings.length > 0 && { warnings }) };
}

export const reportHandlers: Handler<Needs>[] = [
  handle(ops.getReport, runReport),
  handleDownload(ops.downloadReport, async (needs, caller, request, call) => {
    const report = await runReport(needs, caller, request, call);
    const { words } = await readerFor(needs, { ...caller, language: request.language ?? caller.language });
    const warning = report.incomplete ? [[words.t("report.incomplete")]] : [];
    return {
      contentType: "text/csv; charset=utf-8",
      filename: `${request.kind}.csv`,
      incomplete: report.incomplete,
      body: Readable.from([csvOf([...gridOf(report), ...warning])]),
    };
  }),
];
