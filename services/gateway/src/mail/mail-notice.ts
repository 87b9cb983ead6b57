import { isProblem, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";

/** The `done` of a page that has had a mail sent: `sent`, or on a site without a mail server one that says so. */
export async function mailNotice(page: Page, sent: string): Promise<string> {
  try {
    return (await page.call(ops.isMailSent, {})).isSent ? sent : "mailKept";
  } catch (error) {
    // The mail follows when the service is back.
    if (isProblem(error, 503)) return sent;
    throw error;
  }
}
