import { ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Gateway } from "../gateway.ts";
import type { Page } from "../pages/page.ts";

const PAUSE_MS = 3_000;
/** A service that is gone fails at once. One that hangs would cost every page the call's deadline. */
const leftAloneUntil = new WeakMap<Gateway, number>();

/** What `bug/watch` shows for a bug, or null. It never fails: a bug's page works while notifications is down. */
export async function watchingOf(page: Page, reference: string): Promise<ViewData | null> {
  const began = Date.now();
  if (page.caller.id === null || began < (leftAloneUntil.get(page.gateway) ?? 0)) return null;
  try {
    return await page.call(ops.getBugWatch, { bug: reference });
  } catch {
    const hung = Date.now() - began > (ops.getBugWatch.timeoutMs ?? 0) * 0.9;
    if (hung) leftAloneUntil.set(page.gateway, Date.now() + PAUSE_MS);
    return null;
  }
}
