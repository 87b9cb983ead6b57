import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";

/** What `bug/watch` shows for a bug, or null. It never fails: a bug's page works while notifications is down. */
export async function watchingOf(_page: Page, _reference: string): Promise<ViewData | null> {
  return null;
}
