import { limits, ops } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { cardOf } from "./card.ts";

const SHOWN = 5;

/** The part of the new-bug form that a script fills in while someone types. */
export async function showSimilarBugs(page: Page): Promise<void> {
  const summary = page.form.text("summary").slice(0, limits.line);
  const description = page.form.text("description").slice(0, limits.text);
  const [display, { items }] = await Promise.all([
    Display.of(page),
    page.call(ops.findSimilarBugs, { summary, description, limit: SHOWN }),
  ]);
  await page.render("list/similar", { bugs: items.map((bug) => cardOf(display, bug)) });
}
