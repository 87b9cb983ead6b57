import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { measureContrastOnce } from "./contrast-once.ts";

const source = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** What axe finds in the page as it stands. `rules` are ids, or "grave" for all whose breach is serious or critical. */
export async function violationsOf(page, rules) {
  // Loading it takes longer than most runs do, so a page keeps it.
  if (await page.evaluate(() => !globalThis.axe)) {
    await page.evaluate(source);
    await page.evaluate(measureContrastOnce);
  }
  return page.evaluate(async (wanted) => {
    const { axe } = globalThis;
    const mild = axe._audit.rules.filter(({ impact }) => impact === "minor" || impact === "moderate");
    const chosen =
      wanted === "grave"
        ? { rules: Object.fromEntries(mild.map(({ id }) => [id, { enabled: false }])) }
        : wanted && { runOnly: wanted };
    // A frame holds a mail or a report, and runs no script.
    const { violations } = await axe.run(document, {
      iframes: false,
      preload: false,
      resultTypes: ["violations"],
      ...chosen,
    });
    return violations.map(({ id, nodes }) => `${id} at ${nodes[0].target}`);
  }, rules);
}
