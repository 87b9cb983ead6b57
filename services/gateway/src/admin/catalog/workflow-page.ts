import { type Option, ops } from "@lacewing/contracts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute } from "../../pages/page-router.ts";
import { catalogChangeConfirmed } from "../effects.ts";
import { requireSection } from "../sections.ts";
import { submitValues, valueList } from "./value-lists.ts";

/** One input of the grid, for a pair of statuses. It holds "", "yes" or "comment". */
interface Cell {
  name: string;
  from: Option;
  to: Option;
  held: string;
}

async function cellsOf(page: Page): Promise<Cell[]> {
  const statuses = (await page.gateway.catalog()).optionsOf("status");
  return statuses.flatMap((from) =>
    statuses.map((to) => {
      const way = from.transitions?.find((each) => each.to === to.id);
      return { name: `way ${from.id} ${to.id}`, from, to, held: way ? (way.needsComment ? "comment" : "yes") : "" };
    }),
  );
}

async function showWorkflow(page: Page): Promise<void> {
  requireSection(page, "workflow");
  const [statuses, resolutions, cells] = await Promise.all([
    valueList(page, "status"),
    valueList(page, "resolution"),
    cellsOf(page),
  ]);
  const carried = drawnWith(page, Object.fromEntries(cells.map(({ name, held }) => [name, held])));
  await page.render("admin/workflow", { statuses, resolutions, carried });
}

async function saveWorkflow(page: Page): Promise<void> {
  const { form } = page;
  if (form.has("field")) return submitValues(page);
  const cells = await cellsOf(page);
  // A status that was added after the page was drawn has no inputs, and keeps its ways.
  const sent = cells
    .filter(({ name }) => form.has(name))
    .map(({ name }): [string, string] => [name, form.text(name).trim()]);
  const changed = ownChanges(page, Object.fromEntries(sent), undefined);
  const transitions = cells.flatMap(({ name, from, to, held }) => {
    const way = changed[name] ?? held;
    return way ? { from: from.name, to: to.name, needsComment: way === "comment" } : [];
  });
  const wording = { title: page.t("confirm.workflow"), action: page.t("workflow.save") };
  if (!(await catalogChangeConfirmed(page, wording, "setWorkflow", { transitions }))) return;
  await page.call(ops.setWorkflow, { transitions });
  page.redirect("/admin/workflow", { done: "saved" });
}

export const workflowPages: PageRoute[] = formPage("/admin/workflow", showWorkflow, saveWorkflow);
