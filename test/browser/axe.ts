import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const source = readFileSync(createRequire(import.meta.url).resolve("axe-core/axe.min.js"), "utf8");

/** What axe finds in the page as it stands, by all of its rules or by `runOnly`. */
export async function violationsOf(page, runOnly) {
  // Loading it takes longer than most runs do, so a page keeps it.
  if (await page.evaluate(() => !globalThis.axe)) await page.evaluate(source);
  return page.evaluate(
    async (options) => {
      const { violations } = await globalThis.axe.run(document, options);
      return violations.map(({ id, impact, nodes }) => ({ id, impact, at: nodes[0].target.join(" ") }));
      // A frame holds a mail or a report, and runs no script.
    },
    { iframes: false, preload: false, resultTypes: ["violations"], ...(runOnly && { runOnly }) },
  );
}

export const isGrave = ({ impact }) => impact === "serious" || impact === "critical";
