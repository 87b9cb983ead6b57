import { visibleProducts } from "@lacewing/access";
import { ops } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import type { Page } from "../pages/page.ts";
import { cardOf } from "./card.ts";

const ROWS = 8;

const mine = {
  waiting: "requestee:me sort:-updated",
  assigned: "is:open assignee:me sort:priority,-updated",
  involved: "assignee:me OR reporter:me OR qaContact:me OR cc:me sort:-updated",
};
const everyones = { recent: "sort:-updated" };

export async function showFrontPage(page: Page): Promise<void> {
  const display = await Display.of(page);
  const signedIn = page.caller.id !== null;
  const hasProducts = visibleProducts(page.caller, display.catalog).length > 0;
  if (!signedIn && !hasProducts) return page.redirect("/login");

  const queries = hasProducts ? Object.entries({ ...(signedIn && mine), ...everyones }) : [];
  const sections = await Promise.all(
    queries.map(async ([name, q]) => {
      const { items, total, totalIsExact } = await page.call(ops.searchBugs, { q, limit: ROWS, count: "capped" });
      return {
        name,
        total,
        totalIsExact,
        href: page.url("/bugs", { q }),
        bugs: items.map((bug) => cardOf(display, bug)),
      };
    }),
  );
  await page.render("index", { sections, hasProducts });
}
