import { invalid, ops, Problem } from "@lacewing/contracts";
import { type HeldFile, heldFilesOf, refuseFile, setHeldFiles } from "../pages/held-files.ts";
import type { Page } from "../pages/page.ts";
import { showBug } from "./show-bug.ts";

/** Attaches the form's files, and answers how many. The form keeps those that failed, and says why they did. */
export async function attachFiles(page: Page, bug: string): Promise<number> {
  const { form } = page;
  const files = heldFilesOf(form);
  const isPrivate = form.has("filePrivate") || form.has("commentPrivate");
  const properties = { bug, description: form.text("fileDescription"), private: isPrivate };
  const kept: HeldFile[] = [];
  let count = 0;
  for (const file of files) {
    try {
      await page.call(ops.attachHeldFile, { ...properties, file: file.id });
      count += 1;
    } catch (error) {
      const problem = page.toProblem(error);
      refuseFile(page, file.filename, problem);
      if (problem.code !== "heldFileGone") kept.push(file);
    }
  }
  setHeldFiles(form, kept);
  // The second try must be private too, though the comment may be saved by then.
  if (isPrivate && form.has("fileRefused")) form.set("filePrivate", "true");
  return count;
}

/** Takes from the form what it says of files that were not attached, and puts it into the words of `problem`. */
export function withRefusedFiles({ form }: Page, { code, parameters }: Problem): Problem {
  const reasons = form.all("fileRefused").join(" ");
  form.set("fileRefused", undefined);
  return new Problem(form.fileProblem?.status ?? 400, code, { ...parameters, reasons, field: "file" });
}

/** Shows a bug that has just been saved or filed. Of the form, only what is about its files is still to be sent. */
export async function showWithRefusedFiles(page: Page, bug: string, problem: Problem): Promise<void> {
  const { form } = page;
  const shown = withRefusedFiles(page, problem);
  const kept = ["fileHeld", "fileDescription", "filePrivate", "fromList"];
  form.entries = form.entries.filter(([name]) => kept.includes(name));
  // For `bug/reply`.
  form.set("fileAfterSaving", "true");
  page.request.params.bug = bug;
  page.problem = shown;
  // The edit may have taken the bug out of its sender's sight. It is saved all the same.
  await showBug(page).catch(() => page.render("global/error", { status: shown.status, unsent: [] }));
}

/** Ends a request that has saved a bug: attaches the form's files, and leads to the address `to`. */
export async function finishSaving(page: Page, bug: string, ...to: Parameters<Page["redirect"]>): Promise<void> {
  await attachFiles(page, bug);
  if (page.form.has("fileRefused")) await showWithRefusedFiles(page, bug, invalid("savedWithoutFiles"));
  else page.redirect(...to);
}
