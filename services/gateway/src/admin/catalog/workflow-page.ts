import { ops } from "@lacewing/contracts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute } from "../../pages/page-router.ts";
import { requireSection } from "../sections.ts";
import { submitValues, valueList } from "./value-lists.ts";

async function showWorkflow(page: Page): Promise<void> {
  requireSection(page, "workflow");
  const [statuses, resolutions] = await Promise.all([valueList(page, "status"), valueList(page, "resolution")]);
  await page.render("admin/workflow", { statuses, resolutions });
}

/** The grid has an input `way <from> <to>` for each pair of statuses, by their ids. */
async function saveWorkflow(page: Page): Promise<void> {
  const { form } = page;
  if (form.has("field")) return submitValues(page);
  const catalog = await page.gateway.catalog();
  const statuses = catalog.optionsOf("status");
  const transitions = statuses.flatMap((from) =>
    statuses.flatMap((to) => {
      const name = `way ${from.id} ${to.id}`;
      // A status that was added after the page was drawn keeps its ways.
      const held = from.transitions?.find((way) => way.to === to.id);
      const way = form.has(name) ? form.optional(name) && { needsComment: form.text(name) === "comment" } : held;
      return way ? { from: from.name, to: to.name, needsComment: way.needsComment } : [];
    }),
  );
  await page.call(ops.setWorkflow, { transitions });
  page.redirect("/admin/workflow", { done: "saved" });
}

export const workflowPages: PageRoute[] = formPage("/admin/workflow", showWorkflow, saveWorkflow);
