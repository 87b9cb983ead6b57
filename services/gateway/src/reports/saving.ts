// What the foot of a report's form holds, where it is given a name and a schedule.
import { isProblem, ops, type SavedReport } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import type { Query } from "../visits/addresses.ts";

/** The saved report that the page was opened from, unless it has been deleted since or is someone else's. */
export async function findOpened(page: Page): Promise<SavedReport | undefined> {
  const id = page.query("saved");
  if (!id || page.caller.id === null) return undefined;
  try {
    return await page.call(ops.getSavedReport, { id });
  } catch (error) {
    if (isProblem(error, 400, 404)) return undefined;
    throw error;
  }
}

/** What an address holds of it, so that it outlasts a change of the question. */
export function savingKept(page: Page): Query {
  return Object.fromEntries(["saved", "name", "schedule", "replace"].map((name) => [name, page.query(name)]));
}

export function savingOf(
  page: Page,
  opened: SavedReport | undefined,
): { name: string; schedule: string | null; replace: boolean } {
  const name = page.query("name");
  // Replacing a report would lose for good what its owner cannot see of its search.
  if (opened && name === undefined)
    return { name: opened.name, schedule: opened.schedule, replace: !opened.namesLeftOut };
  return { name: name ?? "", schedule: page.query("schedule") ?? null, replace: page.query("replace") === "true" };
}
