// A report's page has one form, so that each of its buttons acts on what the inputs hold, shown yet or not.
import { limits, nameKey, ops, type ReportRequest, reportPath } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { type PageRoute, post } from "../pages/page-router.ts";
import { parametersOf } from "../question/question.ts";
import { getReport, sendCsv, showReport } from "./chart-pages.ts";
import { afterPicking } from "./milestone-picker.ts";
import { type AskedReport, readReport, requestOf } from "./report-request.ts";

/** "Weekly (2)", or the next number that is free. */
function numbered(name: string, isTaken: (name: string) => boolean): string {
  for (let number = 2; ; number++) {
    const ending = ` (${number})`;
    const candidate = name.slice(0, limits.name - ending.length).toWellFormed() + ending;
    if (!isTaken(candidate)) return candidate;
  }
}

async function save(page: Page, report: ReportRequest): Promise<void> {
  const { form } = page;
  const name = form.text("name").trim();
  const schedule = form.optional("schedule") ?? null;
  const { items } = await page.call(ops.listSavedReports, {});
  // The API can give several reports one name.
  const openedFirst = [...items.filter(({ id }) => id === page.query("saved")), ...items];
  const named = (wanted: string): (typeof items)[number] | undefined =>
    openedFirst.find((each) => nameKey(each.name) === nameKey(wanted));
  const namesake = named(name);
  if (namesake && form.has("replace")) {
    await page.call(ops.updateSavedReport, { id: namesake.id, name, schedule, report });
    return page.redirect("/reports/saved", { done: namesake.schedule && !schedule ? "savedUnscheduled" : "saved" });
  }
  const ownName = namesake ? numbered(name, (each) => named(each) !== undefined) : name;
  await page.call(ops.createSavedReport, { name: ownName, schedule, report });
  page.redirect("/reports/saved", { done: namesake ? "savedNumbered" : "saved" });
}

function show(page: Page, { kind, question, settings }: AskedReport): void {
  const { form } = page;
  const saved = page.query("saved");
  const saving = {
    saved,
    // Without one, the page would have the saved report's name again.
    name: saved ? form.text("name") : form.optional("name"),
    schedule: form.optional("schedule"),
    replace: form.optional("replace"),
  };
  page.redirect(`/reports/${kind}`, { ...parametersOf(question), ...settings, ...saving });
}

async function share(page: Page, request: ReportRequest): Promise<void> {
  // A mistake shows now, and not to whoever gets the link.
  await getReport(page, request);
  page.redirect("/settings/keys", { opens: reportPath(request) }, "single");
}

async function submit(page: Page): Promise<void> {
  const { form } = page;
  const display = await Display.of(page);
  const asked = readReport(display);
  const pressed = form.text("action");
  // A browser does not tell in which input Enter was pressed, so Enter never replaces a report.
  const action = pressed === "enter" && (!form.optional("name") || form.has("replace")) ? "show" : pressed;
  page.isOnlyAsking = ["show", "csv", "share"].includes(action);
  if (action === "show") return show(page, afterPicking(display, asked));
  if (action === "csv") return sendCsv(page);
  if (action === "share") return share(page, requestOf(asked));
  return save(page, requestOf(asked));
}

export const reportForm: PageRoute = post("/reports/:kind/save", submit, showReport);
