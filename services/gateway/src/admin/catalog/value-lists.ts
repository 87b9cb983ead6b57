import { type Field, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { Display } from "../../fields/display.ts";
import type { Page } from "../../pages/page.ts";
import { catalogChangeConfirmed } from "../effects.ts";
import { sentMove } from "./moves.ts";

/** The page on which a field's values are listed. */
export function valueListPath(field: Pick<Field, "name">, product: string | null): string {
  if (product) return `/admin/products/${product}/${field.name}`;
  if (field.name === "status" || field.name === "resolution") return "/admin/workflow";
  return field.name === "keywords" ? "/admin/keywords" : `/admin/fields/${encodeURIComponent(field.name)}`;
}

/** What `admin/values/list` draws. Its forms go to the page that it is on, which hands them to `submitValues`. */
export async function valueList(page: Page, name: string, product?: string): Promise<ViewData> {
  const [{ items }, display] = await Promise.all([
    page.call(ops.listOptions, { field: name, product }),
    Display.of(page),
  ]);
  const field = display.catalog.findField(name) as Field;
  const values = items.map((value) => ({
    ...value,
    shown: field.type === "choice" ? display.value(field, value.name) : [{ kind: "text", text: value.name }],
    assignee: value.defaultAssignee ? display.person(value.defaultAssignee).name : null,
  }));
  return { field: field.name, label: page.words.label(field), product: product ?? null, values };
}

/** Adds a value, or moves one. */
export async function submitValues(page: Page): Promise<void> {
  const { form, request } = page;
  const scope = { field: form.text("field"), product: form.optional("product") };
  if (form.has("move")) {
    const { items } = await page.call(ops.listOptions, scope);
    const { id: value, position } = sentMove(
      form,
      items.map(({ id }) => id),
    );
    const input = { ...scope, value, position };
    const name = items.find(({ id }) => id === value)?.name ?? "";
    const wording = { title: page.t("confirm.move", { name }), action: page.t("confirm.moveAction") };
    if (!(await catalogChangeConfirmed(page, wording, "updateOption", input))) return;
    await page.call(ops.updateOption, input);
    return page.redirect(request.path, {}, `value-${value}`);
  }
  const kind = form.has("open") ? { open: form.text("open") === "true" } : {};
  const input = { ...scope, name: form.text("name"), ...kind };
  const wording = { title: page.t("confirm.add", { name: input.name }), action: page.t("action.add") };
  if (!(await catalogChangeConfirmed(page, wording, "createOption", input))) return;
  await page.call(ops.createOption, input);
  page.redirect(request.path, { done: "created" });
}
