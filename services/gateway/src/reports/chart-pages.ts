import { visibleProducts } from "@lacewing/access";
import type { Report, ReportRequest } from "@lacewing/contracts";
import {
  countableTypes,
  isProblem,
  joinMilestone,
  ops,
  reportPath,
  savedReportPath,
  searchToShow,
} from "@lacewing/contracts";
import { searchableFields, withoutHiddenNames } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { get } from "../pages/page-router.ts";
import { type Asker, conditionsOf, contextOf, parametersOf } from "../question/question.ts";
import { followFilterBar, searchForm, unlessMistaken } from "../question/search-form.ts";
import { sendDownload } from "../visits/send-download.ts";
import { chartOf } from "./chart.ts";
import { movingPicker, withMilestoneOfQuery } from "./milestone-picker.ts";
import { type Picked, rewritten, withPicked } from "./picked.ts";
import { inputsByKind, isOverTime, readReport, requestOf } from "./report-request.ts";
import { findOpened, savingKept, savingOf } from "./saving.ts";
import { usualMilestone } from "./usual-picks.ts";
import { warningsOf } from "./warnings.ts";

type Option = { value: string; text: string };

function fieldsToCountBy({ page, catalog }: Asker): Option[] {
  return searchableFields({ caller: page.caller, catalog })
    .filter(({ type, id }) => countableTypes.includes(type) && id !== "summary" && id !== "alias")
    .map((field) => ({ value: field.name, text: page.words.label(field) }));
}

function milestonesToPick({ page, catalog }: Asker, { milestone }: ReportRequest, report?: Report): Option[] {
  const ofProducts = visibleProducts(page.caller, catalog).flatMap((product) =>
    catalog.optionsOf("milestone", product.id).map(({ name }) => ({
      value: joinMilestone(product.key, name),
      text: page.t("report.milestoneOf", { of: product.name, name }),
    })),
  );
  // Else the select would show its first milestone as the one in force.
  if (!milestone && ofProducts.length > 0) return [{ value: "", text: page.t("value.none") }, ...ofProducts];
  if (!milestone || !report || report.milestones?.length === 1) return ofProducts;
  return [{ value: milestone, text: page.t("report.milestoneEach", { name: milestone }) }, ...ofProducts];
}

/** What a burndown turned out to be of. It is of no product's milestone if the search rules out all that have it. */
function pickedIn({ milestones }: Report, { milestone = "" }: ReportRequest): Picked | undefined {
  if (!milestones) return undefined;
  const [first, second] = milestones;
  return { product: first && !second ? first.product : "", milestone: first?.name ?? milestone };
}

/**
 * A shared link goes on working when its owner has lost sight of one of the products or values that it names. Those
 * that do not exist are left out as well, or making links would be a way to find out which do.
 */
async function runForLink<Result>(
  asker: Asker,
  request: ReportRequest,
  run: (request: ReportRequest) => Promise<Result>,
): Promise<{ result: Result; q: string }> {
  try {
    return { result: await run(request), q: request.q };
  } catch (error) {
    if (!asker.page.hasAccessKey || !isProblem(error) || error.code !== "queryNoSuchValue") throw error;
    const q = withoutHiddenNames(contextOf(asker), request.q, { isAuthor: false });
    return { result: await run({ ...request, q }), q };
  }
}

export function getReport(page: Page, request: ReportRequest): Promise<Report> {
  return page.call(ops.getReport, { ...request, language: page.words.language });
}

/** A burndown of no milestone is of the usual one. If there is none, neither is there a report. */
async function answerTo(asker: Asker, asked: ReportRequest): Promise<Report | undefined> {
  if (asked.kind !== "burndown" || asked.milestone) return getReport(asker.page, asked);
  const milestone = await usualMilestone(asker, asked.q);
  return milestone ? getReport(asker.page, { ...asked, milestone }) : undefined;
}

const viewOf = (report: Report | undefined): ViewData => ({
  report: report ?? null,
  chart: report ? chartOf(report) : null,
});

async function showShared(asker: Asker, request: ReportRequest): Promise<void> {
  const { page } = asker;
  const answer = await unlessMistaken(page, () => runForLink(asker, request, (each) => answerTo(asker, each)));
  const q = answer?.q ?? request.q;
  const namesLeftOut = q !== request.q;
  const notices = [
    ...(namesLeftOut ? [page.t("report.namesLeftOut")] : []),
    ...(answer && !answer.result ? [page.t("report.noneInMilestones")] : []),
    ...(answer?.result?.warnings ?? []),
  ];
  page.becomeVisitor();
  await page.render("reports/shared", {
    ...viewOf(answer?.result),
    kind: request.kind,
    q: searchToShow(q, namesLeftOut),
    notices,
  });
}

export async function showReport(page: Page): Promise<void> {
  const display = await Display.of(page);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  const asked = withMilestoneOfQuery(display, readReport(display));
  const { kind, question, settings } = asked;
  const request = requestOf(asked);
  if (page.hasAccessKey) return showShared(display, request);
  const place = { path: `/reports/${kind}`, kept: { ...settings, ...savingKept(page) } };
  const settle = kind === "burndown" ? movingPicker(display, place, asked) : undefined;
  if (await followFilterBar(display, place, question, settle)) return;

  const [report, opened] = await Promise.all([
    unlessMistaken(page, () => answerTo(display, request)),
    findOpened(page),
  ]);
  const picked = report && pickedIn(report, request);
  const conditions = report && isOverTime(kind) ? conditionsOf(display, question) : undefined;
  if (picked?.product) request.milestone = joinMilestone(picked.product, picked.milestone);
  // Nobody has chosen the milestone that the page starts with.
  const isPicked = conditions && picked && settings.milestone;
  const onward = isPicked ? { q: rewritten(question.q, withPicked(conditions, picked)) } : question;
  const [path, csvPath] = ["", "/csv"].map((ending) => reportPath(request, ending));
  const savePath = opened ? savedReportPath({ id: opened.id, report: request }, "/save") : reportPath(request, "/save");
  const { from, to, interval } = settings;
  await page.render("reports/report", {
    ...viewOf(report),
    request,
    inputs: inputsByKind[kind],
    fields: fieldsToCountBy(display),
    milestones: milestonesToPick(display, request, report),
    paths: { path, csvPath, savePath },
    search: searchForm(display, place, question),
    tabQuery: parametersOf(onward),
    tabRange: { from, to, interval },
    warnings: conditions ? warningsOf(display, place, question, "report", picked) : [],
    saving: { ...savingOf(page, opened), namesLeftOut: opened?.namesLeftOut ?? false },
  });
}

export async function sendCsv(page: Page): Promise<void> {
  const display = await Display.of(page);
  const { result } = await runForLink(display, requestOf(readReport(display)), (request) =>
    page.download(ops.downloadReport, { ...request, language: page.words.language }),
  );
  await sendDownload(page.response, result);
}

export const chartPages: PageRoute[] = [get("/reports/:kind", showReport), get("/reports/:kind/csv", sendCsv)];
