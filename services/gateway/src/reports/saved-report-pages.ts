import { ops, reportPath } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage, post } from "../pages/page-router.ts";
import { reportRequestOf, showReport } from "./chart-pages.ts";

const PATH = "/reports/saved";

async function showSaved(page: Page): Promise<void> {
  const { items } = await page.call(ops.listSavedReports, {});
  await page.render("reports/saved", {
    reports: items.map((saved) => ({ ...saved, href: page.url(reportPath(saved.report)) })),
  });
}

async function create(page: Page): Promise<void> {
  const { form } = page;
  await page.call(ops.createSavedReport, {
    name: form.text("name"),
    schedule: form.optional("schedule"),
    report: reportRequestOf(page),
  });
  page.redirect(PATH, { done: "saved" });
}

async function change(page: Page): Promise<void> {
  const { form } = page;
  const [id, deleting] = [form.text("form"), form.text("action") === "delete"];
  if (deleting) await page.call(ops.deleteSavedReport, { id });
  else await page.call(ops.updateSavedReport, { id, schedule: form.optional("schedule") ?? null });
  page.redirect(PATH, { done: deleting ? "deleted" : "saved" });
}

export const savedReportPages: PageRoute[] = [
  ...formPage(PATH, showSaved, change),
  post("/reports/:kind/save", create, showReport),
];
