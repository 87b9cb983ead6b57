import { canEditComponents } from "@lacewing/access";
import { joinMilestone, ops } from "@lacewing/contracts";
import { dayOf, quoteValue } from "@lacewing/query";
import type { Page } from "../pages/page.ts";

export async function showMilestones(page: Page): Promise<void> {
  const [{ items }, catalog] = await Promise.all([
    page.call(ops.listMilestones, { product: page.query("product") }),
    page.gateway.catalog(),
  ]);
  const today = dayOf(Date.now(), page.caller.timeZone);
  const products = catalog.products.flatMap(({ id, key, name }) => {
    const own = items.filter((each) => each.product === key && (!each.retired || each.openBugs > 0));
    const isDone = ({ openBugs, closedBugs }: (typeof own)[number]): number => Number(openBugs === 0 && closedBugs > 0);
    const milestones = own
      .toSorted((a, b) => isDone(a) - isDone(b))
      .map((milestone) => {
        const q = `product:${key} milestone:${quoteValue(milestone.name)}`;
        return {
          ...milestone,
          burndownHref: page.url("/reports/burndown", { milestone: joinMilestone(key, milestone.name) }),
          overdue: milestone.openBugs > 0 && (milestone.date ?? today) < today,
          hrefs: Object.fromEntries(
            Object.entries({ all: q, open: `is:open ${q}`, closed: `is:closed ${q}` }).map(([part, query]) => [
              part,
              page.url("/bugs", { q: query }),
            ]),
          ),
        };
      });
    const editHref = canEditComponents(page.caller, id) ? page.url(`/admin/products/${key}/milestone`) : null;
    return milestones.length > 0 ? { key, name, milestones, editHref } : [];
  });
  await page.render("milestones", { products });
}
