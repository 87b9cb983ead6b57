import { canEditComponents, hasRight } from "@lacewing/access";
import { type Field, type InputOf, notFound, ops } from "@lacewing/contracts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute } from "../../pages/page-router.ts";
import { catalogChangeConfirmed, toDelete, toSave } from "../effects.ts";
import { valueListPath } from "./value-lists.ts";

async function locate(
  page: Page,
): Promise<{ field: Field; named: { field: string; value: string; product?: string } }> {
  page.requireSignIn();
  const { caller } = page;
  const catalog = await page.gateway.catalog();
  const option = catalog.option(page.param("id"));
  const field = option && catalog.field(option.field);
  const mayEdit = option?.product
    ? canEditComponents(caller, option.product)
    : hasRight(caller, "settings") || (field?.id === "keywords" && hasRight(caller, "keywords"));
  if (!option || !field || !mayEdit) throw notFound("noSuchPage");
  return { field, named: { field: field.name, value: option.id, product: catalog.product(option.product ?? "")?.key } };
}

async function showValue(page: Page): Promise<void> {
  const { field, named } = await locate(page);
  const [value, { items }] = await Promise.all([
    page.call(ops.getOption, named),
    page.call(ops.listOptions, { field: named.field, product: named.product }),
  ]);
  await page.render("admin/values/edit", {
    value,
    carried: drawnWith(page, value),
    list: { label: page.words.label(field), path: valueListPath(field, value.product) },
    heirs: items.filter(({ id, open, retired }) => id !== value.id && open === value.open && !retired),
  });
}

function detailsOf({ form }: Page, { id }: Field): Partial<InputOf<typeof ops.updateOption>> {
  if (id === "status") return { open: form.text("open") === "true", readOnly: form.has("readOnly") };
  if (id === "milestone") return { date: form.optional("date") ?? null };
  if (id !== "component") return {};
  return {
    defaultAssignee: form.optional("defaultAssignee") ?? null,
    defaultQaContact: form.optional("defaultQaContact") ?? null,
    defaultCc: form.list("defaultCc", /[\s,]/),
  };
}

async function saveValue(page: Page): Promise<void> {
  const { form } = page;
  const { field, named } = await locate(page);
  const back = (done: string): void => page.redirect(valueListPath(field, named.product ?? null), { done });
  const value = await page.call(ops.getOption, named);
  if (form.text("form") === "merge") {
    const merge = { ...named, into: form.text("into") };
    const heir = (await page.gateway.catalog()).option(merge.into)?.name ?? merge.into;
    const wording = { title: page.t("confirm.merge", { name: value.name, heir }), action: page.t("values.merge") };
    if (!(await catalogChangeConfirmed(page, wording, "mergeOption", merge))) return;
    await page.call(ops.mergeOption, merge);
    return back("merged");
  }
  if (form.text("form") === "delete") {
    if (!(await catalogChangeConfirmed(page, toDelete(page, value.name), "deleteOption", named))) return;
    await page.call(ops.deleteOption, named);
    return back("deleted");
  }
  const sent = {
    ...detailsOf(page, field),
    name: form.text("name"),
    description: form.text("description"),
    isDefault: form.has("isDefault"),
    retired: form.has("retired"),
  };
  const input = { ...ownChanges(page, sent, value), ...named };
  if (!(await catalogChangeConfirmed(page, toSave(page, value.name), "updateOption", input))) return;
  await page.call(ops.updateOption, input);
  back("saved");
}

export const valuePages: PageRoute[] = formPage("/admin/values/:id", showValue, saveValue);
