import { visibleProducts } from "@lacewing/access";
import type { Report, ReportRequest } from "@lacewing/contracts";
import { countableTypes, isProblem, joinMilestone, ops, reportPath } from "@lacewing/contracts";
import { searchableFields, withoutHiddenNames } from "@lacewing/query";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { get } from "../pages/page-router.ts";
import { textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf, contextOf, parametersOf } from "../question/question.ts";
import { followFilterBar, searchForm, unlessMistaken } from "../question/search-form.ts";
import { sendDownload } from "../visits/send-download.ts";
import { chartOf } from "./chart.ts";
import { type Picked, withPicked } from "./picked.ts";
import {
  inputsByKind,
  isOverTime,
  readReport,
  requestOf,
  usualMilestone,
  withMilestoneOfQuery,
} from "./report-request.ts";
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
  if (!milestone || !report || report.milestones?.length === 1) return ofProducts;
  return [{ value: milestone, text: page.t("report.milestoneEach", { name: milestone }) }, ...ofProducts];
}

/** What a burndown turned out to be of. */
function pickedIn({ milestones = [] }: Report): Picked | undefined {
  const [first, second] = milestones;
  return first && { product: second ? "" : first.product, milestone: first.name };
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

export async function showReport(page: Page): Promise<void> {
  const display = await Display.of(page);
  if (visibleProducts(page.caller, display.catalog).length === 0) page.requireSignIn();
  const asked = withMilestoneOfQuery(display, readReport(display));
  const { kind, question, settings } = asked;
  const place = { path: `/reports/${kind}`, kept: settings };
  if (!page.hasAccessKey && (await followFilterBar(display, place, question))) return;

  const request = requestOf(asked);
  if (kind === "burndown") request.milestone ??= usualMilestone(display, question);
  const hasNothing = kind === "burndown" && !request.milestone;
  const answer = hasNothing
    ? undefined
    : await unlessMistaken(page, () => runForLink(display, request, (each) => getReport(page, each)));
  const report = answer?.result;
  const shown = { report: report ?? null, chart: report ? chartOf(report) : null };
  const picked = report && pickedIn(report);
  const conditions = report && isOverTime(kind) ? conditionsOf(display, question) : undefined;
  const warnings = conditions ? warningsOf(page, place, conditions, "report", picked) : [];
  if (page.hasAccessKey) {
    page.becomeVisitor();
    const q = answer?.q ?? request.q;
    const notices = [...(q === request.q ? [] : [page.t("report.namesLeftOut")]), ...warnings.map(({ text }) => text)];
    return page.render("reports/shared", { ...shown, kind, q, notices });
  }

  if (picked?.product) request.milestone = joinMilestone(picked.product, picked.milestone);
  // Nobody has chosen the milestone that the page starts with.
  const onward = conditions && picked && settings.milestone ? { q: textOf(withPicked(conditions, picked)) } : question;
  const [path, csvPath, savePath] = ["", "/csv", "/save"].map((ending) => reportPath(request, ending));
  await page.render("reports/report", {
    ...shown,
    request,
    inputs: inputsByKind[kind],
    fields: fieldsToCountBy(display),
    milestones: milestonesToPick(display, request, report),
    paths: { path, csvPath, savePath },
    search: searchForm(display, place, question),
    tabQuery: parametersOf(onward),
    warnings,
    saving: {
      name: page.query("name") ?? "",
      schedule: page.query("schedule") ?? null,
      replace: page.query("replace") === "true",
    },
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
