import type { Page } from "../pages/page.ts";

/** The lists that every page's navigation has for this person. It never fails: the error page needs it too. */
export async function listNavigation(_page: Page): Promise<{ pinned: { name: string; href: string }[] }> {
  return { pinned: [] };
}
