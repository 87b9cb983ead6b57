import type { Page } from "../pages/page.ts";
import { attachFiles } from "./attachment-pages.ts";

/** Ends a request that has saved or filed a bug: attaches the form's files, and leads to the address `to`. */
export async function finishSaving(page: Page, bug: string, ...to: Parameters<Page["redirect"]>): Promise<void> {
  await attachFiles(page, bug);
  page.redirect(...to);
}
