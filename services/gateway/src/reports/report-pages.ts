import { ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { type PageRoute, post } from "../pages/page-router.ts";
import { chartPages } from "./chart-pages.ts";
import { notesPages } from "./notes-pages.ts";
import { reportForm } from "./report-form.ts";
import { savedReportPages } from "./saved-report-pages.ts";

async function rebuild(page: Page): Promise<void> {
  await page.call(ops.rebuildReports, {});
  page.redirect("/reports", { done: "rebuilding" });
}

export const reportPages: PageRoute[] = [
  ...notesPages,
  post("/reports/rebuild", rebuild),
  ...savedReportPages,
  reportForm,
  ...chartPages,
];
