import { visibleProducts } from "@lacewing/access";
import type { Field, ReportKind, ReportRequest } from "@lacewing/contracts";
import { countableTypes, notFound, ops, reportKinds, reportPath } from "@lacewing/contracts";
import { searchableFields, visibleOptions } from "@lacewing/query";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { get } from "../pages/page-router.ts";
import { unlessMistaken } from "../question/search-form.ts";
import { sendDownload } from "../visits/send-download.ts";
import { chartOf } from "./chart.ts";

const overTime = ["from", "to", "interval"] as const;
const inputsByKind: Record<ReportKind, readonly Exclude<keyof ReportRequest, "kind" | "q">[]> = {
  counts: ["rows", "columns"],
  trend: overTime,
  open: overTime,
  burndown: ["milestone", ...overTime],
  age: ["columns"],
  "resolve-time": overTime,
};

export function reportRequestOf(page: Page): ReportRequest {
  const kind = reportKinds.find((each) => each === page.param("kind"));
  if (!kind) throw notFound("noSuchPage");
  return {
    kind,
    q: page.query("q") ?? "",
    ...Object.fromEntries(inputsByKind[kind].map((name) => [name, page.query(name) || undefined])),
  };
}

function choicesOf({ page, catalog }: Display): Record<"fields" | "milestones", { value: string; text: string }[]> {
  const reader = { caller: page.caller, catalog };
  const fields = searchableFields(reader).filter(
    ({ type, id }) => countableTypes.includes(type) && id !== "summary" && id !== "alias",
  );
  const milestones = new Set(visibleOptions(reader, catalog.field("milestone") as Field).map(({ name }) => name));
  return {
    fields: fields.map((field) => ({ value: field.name, text: page.words.label(field) })),
    milestones: [...milestones].map((name) => ({ value: name, text: name })),
  };
}

export async function showReport(page: Page): Promise<void> {
  const display = await Display.of(page);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  const [asked, choices] = [reportRequestOf(page), choicesOf(display)];
  const request =
    asked.kind === "burndown" ? { ...asked, milestone: asked.milestone ?? choices.milestones[0]?.value } : asked;
  const hasNothing = request.kind === "burndown" && !request.milestone;
  const report = hasNothing
    ? undefined
    : await unlessMistaken(page, () => page.call(ops.getReport, { ...request, language: page.words.language }));
  const shown = { report: report ?? null, chart: report ? chartOf(report) : null };
  if (page.hasAccessKey) {
    page.becomeVisitor();
    return page.render("reports/shared", { ...shown, kind: request.kind });
  }
  const [path, csvPath, savePath] = ["", "/csv", "/save"].map((ending) => reportPath(request, ending));
  await page.render("reports/report", {
    ...shown,
    ...choices,
    request,
    inputs: inputsByKind[request.kind],
    paths: { path, csvPath, savePath },
  });
}

async function sendCsv(page: Page): Promise<void> {
  await sendDownload(
    page.response,
    await page.download(ops.downloadReport, { ...reportRequestOf(page), language: page.words.language }),
  );
}

export const chartPages: PageRoute[] = [get("/reports/:kind", showReport), get("/reports/:kind/csv", sendCsv)];
