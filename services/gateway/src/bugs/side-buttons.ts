// Attach, Vote, Watch and Mute send the whole of the bug's form, and save nothing of it but their own part.
import { invalid, ops, type WatchState } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { changedValues } from "../fields/field-inputs.ts";
import { bringsFiles } from "../pages/held-files.ts";
import type { Page } from "../pages/page.ts";
import { attachFiles, withRefusedFiles } from "./finish-saving.ts";
import { dropPreselectedResolution } from "./outcome-inputs.ts";
import { showBug } from "./show-bug.ts";
import { listBehind } from "./way-back.ts";

/** Inputs that have a value though nobody has typed or chosen one. */
const UNTYPED = /^(csrf|formId|once|revision|fromList|voted|state|flags\.status|was\..*)$/;

async function hasUnsavedInput(page: Page): Promise<boolean> {
  const { entries } = page.form;
  const names = new Set(entries.map(([name]) => name));
  // A program's request, which has no form to come back to.
  if (!names.has("revision")) return false;
  if (entries.some(([name, value]) => value !== "" && !UNTYPED.test(name) && !names.has(`was.${name}`))) return true;
  const display = await Display.of(page);
  dropPreselectedResolution(display);
  return Object.keys(changedValues(display, { relative: true })).length > 0;
}

/** What the bug's page then says: `done` when the form holds nothing else, and `doneAlone` when it does. */
interface Return {
  done?: string;
  doneAlone?: string;
  anchor?: string;
}

/** Leads back to the bug. A redirect would lose what is not saved, so with such input the form is drawn again. */
export async function returnToBug(page: Page, bug: string, { done, doneAlone, anchor }: Return = {}): Promise<void> {
  if (await hasUnsavedInput(page)) {
    // A page takes its notice from its address.
    page.request.url = `${page.request.path}?done=${doneAlone ?? "notSavedYet"}`;
    return showBug(page);
  }
  page.redirect(`/bugs/${encodeURIComponent(bug)}`, { done, list: listBehind(page) }, anchor);
}

/** Whether the form would make the bug private or give it a group, were it saved. Its files are meant for that bug. */
async function restrictsUnsaved(page: Page): Promise<boolean> {
  const values = changedValues(await Display.of(page), { relative: true });
  const groups = values.groups as { add: string[] } | undefined;
  return values.private === true || (groups?.add.length ?? 0) > 0;
}

export async function addAttachments(page: Page): Promise<void> {
  const { form } = page;
  const bug = page.param("bug");
  if (!bringsFiles(form)) throw invalid("required", { field: "file" });
  if (await restrictsUnsaved(page)) form.set("filePrivate", "true");
  const count = await attachFiles(page, bug);
  if (form.has("fileRefused")) throw withRefusedFiles(page, invalid("filesNotAttached", { count }));
  form.set("fileDescription", undefined);
  form.set("filePrivate", undefined);
  await returnToBug(page, bug, { done: "attached", doneAlone: "attachedAlone", anchor: "attachments" });
}

export async function vote(page: Page): Promise<void> {
  await page.call(ops.vote, { bug: page.param("bug"), voted: page.form.text("voted") === "true" });
  await returnToBug(page, page.param("bug"));
}

export async function watchBug(page: Page): Promise<void> {
  const state = page.form.optional("state") as WatchState;
  const { key } = await page.call(ops.watchBug, { bug: page.param("bug"), state });
  await returnToBug(page, key);
}

/** The address of one of these buttons stays in the browser's address bar when the form is drawn again. */
export async function leadToBug(page: Page): Promise<void> {
  page.redirect(`/bugs/${encodeURIComponent(page.param("bug"))}`);
}
