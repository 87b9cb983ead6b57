import { customFieldTypes, type Field, type FieldView, hasOptions, type InputOf, ops } from "@lacewing/contracts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, type PageRoute } from "../../pages/page-router.ts";
import { catalogChangeConfirmed, toSave } from "../effects.ts";
import { requireSection } from "../sections.ts";
import { sentMove } from "./moves.ts";
import { submitValues, valueList, valueListPath } from "./value-lists.ts";

const FIELD_ID = "fieldId";

const pathOf = ({ name }: Pick<Field, "name">): string => `/admin/fields/${encodeURIComponent(name)}`;

async function showFields(page: Page): Promise<void> {
  requireSection(page, "fields");
  const [{ items }, catalog] = await Promise.all([page.call(ops.listFields, {}), page.gateway.catalog()]);
  const fields = items.map((field) => ({
    ...field,
    label: page.words.label(field),
    href: page.url(pathOf(field)),
    values: field.perProduct ? [] : catalog.optionsOf(field.id).flatMap(({ name, retired }) => (retired ? [] : name)),
  }));
  await page.render("admin/fields/list", {
    custom: fields.filter(({ custom }) => custom),
    builtIn: fields.filter(({ custom }) => !custom),
  });
}

async function moveField(page: Page): Promise<void> {
  const { items } = await page.call(ops.listFields, {});
  const { id: field, position } = sentMove(
    page.form,
    items.flatMap(({ custom, name }) => (custom ? name : [])),
  );
  await page.call(ops.updateField, { field, position });
  page.redirect("/admin/fields");
}

async function showField(page: Page, field: FieldView | null): Promise<void> {
  const catalog = await page.gateway.catalog();
  // Without the retired field that it depends on, the form would say, and save, that it is always shown.
  const isOffered = ({ name, retired }: Field): boolean => !retired || name === field?.shownWhen?.field;
  const conditions = catalog.fields.filter(
    (each) => each.id !== field?.id && isOffered(each) && ["choice", "multiChoice", "boolean"].includes(each.type),
  );
  const stored = field && catalog.field(field.id);
  const listed = stored && hasOptions(stored) && !stored.perProduct;
  const listedHere = listed && valueListPath(stored, null) === pathOf(stored);
  await page.render("admin/fields/edit", {
    field,
    carried: field ? [...drawnWith(page, field), [FIELD_ID, field.id]] : [],
    title: field ? page.words.label(field) : page.t("fields.new"),
    types: customFieldTypes,
    products: catalog.products.map(({ key, name }) => ({ value: key, text: name })),
    conditions: conditions.map((each) => ({ value: each.name, text: page.words.label(each) })),
    list: listedHere ? await valueList(page, stored.name) : null,
    valuesPath: listed && !listedHere ? valueListPath(stored, null) : null,
  });
}

async function showNewField(page: Page): Promise<void> {
  requireSection(page, "fields");
  await showField(page, null);
}

/** A form goes on editing the field that it was drawn for, even if another has been given that one's name since. */
async function getEditedField(page: Page): Promise<FieldView> {
  const drawn = (await page.gateway.catalog()).field(page.form.text(FIELD_ID));
  return page.call(ops.getField, { field: drawn?.name ?? page.param("field") });
}

async function showExistingField(page: Page): Promise<void> {
  requireSection(page, "fields");
  await showField(page, await getEditedField(page));
}

function customDetailsOf({ form }: Page): Pick<InputOf<typeof ops.createField>, "name" | "products" | "shownWhen"> {
  const condition = form.optional("shownWhen");
  // Someone who gives a label alone gets a name made from it.
  const derived = form
    .text("label")
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "_")
    .replace(/^_|_$/g, "");
  return {
    name: form.optional("name") ?? derived,
    products: form.has("products") ? form.all("products") : null,
    shownWhen: condition ? { field: condition, values: form.list("shownWhen.values") } : null,
  };
}

async function createField(page: Page): Promise<void> {
  const { form } = page;
  const type = form.text("type") as (typeof customFieldTypes)[number];
  const values = type === "choice" || type === "multiChoice" ? form.list("values") : [];
  const given = { label: form.optional("label"), required: form.has("required"), type, values };
  const input = { ...given, ...customDetailsOf(page) };
  const wording = {
    title: page.t("confirm.add", { name: input.label ?? input.name }),
    action: page.t("fields.create"),
  };
  if (!(await catalogChangeConfirmed(page, wording, "createField", input))) return;
  page.redirect(pathOf(await page.call(ops.createField, input)), { done: "created" });
}

async function saveField(page: Page): Promise<void> {
  const { form } = page;
  if (form.has("field")) return submitValues(page);
  const sent = {
    label: form.optional("label") ?? null,
    required: form.has("required"),
    ...(form.has("name") && { ...customDetailsOf(page), retired: form.has("retired") }),
  };
  const current = await getEditedField(page);
  const input = { ...ownChanges(page, sent, current, ["products"]), field: current.name };
  if (!(await catalogChangeConfirmed(page, toSave(page, page.words.label(current)), "updateField", input))) return;
  const saved = await page.call(ops.updateField, input);
  page.redirect(pathOf(saved), { done: "saved" });
}

async function showKeywords(page: Page): Promise<void> {
  requireSection(page, "keywords");
  await page.render("admin/keywords", { list: await valueList(page, "keywords") });
}

export const fieldPages: PageRoute[] = [
  ...formPage("/admin/fields", showFields, moveField),
  ...formPage("/admin/fields/new", showNewField, createField),
  ...formPage("/admin/fields/:field", showExistingField, saveField),
  ...formPage("/admin/keywords", showKeywords, submitValues),
];
