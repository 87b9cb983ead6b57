import { ops, savedReportPath, searchToShow } from "@lacewing/contracts";
import { confirmed, type Question } from "../pages/confirm.ts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage } from "../pages/page-router.ts";

const PATH = "/reports/saved";

async function showSaved(page: Page): Promise<void> {
  const { items } = await page.call(ops.listSavedReports, {});
  await page.render("reports/saved", {
    reports: items.map((saved) => ({
      ...saved,
      href: page.url(savedReportPath(saved)),
      search: searchToShow(saved.report.q, saved.namesLeftOut),
      carried: drawnWith(page, { name: saved.name, schedule: saved.schedule }, saved.id),
    })),
  });
}

async function deletionOf(page: Page, id: string): Promise<Question | null> {
  const saved = (await page.call(ops.listSavedReports, {})).items.find((each) => each.id === id);
  if (!saved) return null;
  return {
    title: page.t("report.deleteQuestion", { name: saved.name }),
    effects: saved.schedule ? [page.t("report.deleteScheduled")] : [],
    action: page.t("action.delete"),
    final: true,
  };
}

async function remove(page: Page, id: string): Promise<void> {
  if (!(await confirmed(page, () => deletionOf(page, id)))) return;
  await page.call(ops.deleteSavedReport, { id });
  page.redirect(PATH, { done: "deleted" });
}

async function change(page: Page): Promise<void> {
  const { form } = page;
  const id = form.text("form");
  if (form.text("action") === "delete") return remove(page, id);
  const sent = { ...(form.has("name") && { name: form.text("name") }), schedule: form.optional("schedule") ?? null };
  await page.call(ops.updateSavedReport, { id, ...ownChanges(page, sent, undefined) });
  page.redirect(PATH, { done: "saved" });
}

export const savedReportPages: PageRoute[] = formPage(PATH, showSaved, change);
