// What the bulk form offers: the fields and values that every one of its bugs can take where it is, or where it is going.
import { canSeeField, canSeeProduct } from "@lacewing/access";
import { type Field, hasOptions, holdsList, nameKey, ops, type Product } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Display } from "../fields/display.ts";
import { type FieldInput, fieldInput } from "../fields/field-inputs.ts";
import { inputNameOf, sentTexts } from "../fields/field-texts.ts";

/** It makes no sense to give several bugs the same one of these. */
const ONE_BUG_ONLY = ["summary", "alias", "flags"];
/** These are emptied by the status that has no use for them. */
const OF_STATUS = ["resolution", "duplicateOf"];

export interface Scope {
  /** Those that the bugs are in after the edit. */
  products: Product[];
  isMove: boolean;
  /** The ids of the retired values that they hold in lists. These are offered so that they can be removed. */
  retired: string[];
}

export async function scopeOf({ page, catalog }: Display, bugs: string[]): Promise<Scope> {
  const { products: keys, retired } = await page.call(ops.findProductsOfBugs, { bugs });
  const products = keys.flatMap((key) => catalog.findProduct(key) ?? []);
  const destination = catalog.findProduct(page.form.text("product"));
  if (!canSeeProduct(page.caller, destination)) return { products, isMove: false, retired };
  return { products: [destination], isMove: products.some(({ id }) => id !== destination.id), retired };
}

function isInScope({ products }: Scope, field: Field): boolean {
  if (field.retired || field.computed || ONE_BUG_ONLY.includes(field.id)) return false;
  return field.products === null || (products.length > 0 && products.every(({ id }) => field.products?.includes(id)));
}

/** The names that each product has. Each bug gets its own product's value of that name. */
function sharedNames({ catalog }: Display, { products }: Scope, field: Field): string[] {
  if (!hasOptions(field)) return [];
  const usable = products.map(({ id }) => catalog.usableOptions(field.id, id));
  const first = usable[0] ?? catalog.usableOptions(field.id).filter(({ product }) => product === null);
  const keys = usable.map((options) => new Set(options.map(({ name }) => nameKey(name))));
  return first.map(({ name }) => name).filter((name) => keys.every((each) => each.has(nameKey(name))));
}

/** An input that starts empty, for "leave as it is". A yes or no needs a third state for that. */
function bulkInput(display: Display, scope: Scope, field: Field): FieldInput {
  const { page } = display;
  const choices = { [field.name]: sharedNames(display, scope, field) };
  const input = { ...fieldInput(display, field, null, choices), required: false, shownWhen: null };
  const retired = display.catalog.optionsOf(field.id).filter(({ id }) => scope.retired.includes(id));
  input.options = [
    ...input.options.filter(({ value }) => !retired.some(({ name }) => name === value)),
    ...retired.map(({ name }) => ({ value: name, text: page.t("bulk.retired", { name }) })),
  ];
  if (field.type !== "boolean") return input;
  const yesOrNo = [true, false].map((value) => ({
    value: String(value),
    text: page.t(value ? "value.yes" : "value.no"),
  }));
  return { ...input, control: "select", options: yesOrNo };
}

function modesOf(field: Field): string[] {
  const canBeCleared = !field.required && !OF_STATUS.includes(field.id) && field.type !== "boolean";
  if (holdsList(field)) return ["add", "remove", "replace", ...(canBeCleared ? ["clear"] : [])];
  return canBeCleared ? ["set", "clear"] : [];
}

/** Products that share none of their milestones can still have them cleared. */
function isOfUse({ catalog }: Display, scope: Scope, field: Field, input: FieldInput): boolean {
  if (!/select|checkboxes/.test(input.control) || input.options.length > 0) return true;
  const canHoldOne = scope.products.some(({ id }) => catalog.optionsOf(field.id, id).length > 0);
  return canHoldOne && modesOf(field).includes("clear");
}

export function bulkRows(display: Display, scope: Scope): ViewData[] {
  const { page, catalog } = display;
  return catalog.fields
    .filter((field) => isInScope(scope, field))
    .map((field) => ({ field, input: bulkInput(display, scope, field) }))
    .filter(({ field, input }) => isOfUse(display, scope, field, input))
    .map(({ field, input }) => ({
      input,
      modes: modesOf(field),
      mode: page.form.text(`mode.${input.name}`),
      empty: page.t(scope.isMove && field.perProduct ? "bulk.byMove" : "bulk.unchanged"),
    }));
}

/** Takes out of the form what was filled in for another product, and says so in a sentence for each. */
export function leaveOutForeign(display: Display, scope: Scope): { input: string; text: string }[] {
  const { page, catalog } = display;
  const { form } = page;
  const names = scope.products.map(({ name }) => name).join(", ");
  const sentences: { input: string; text: string }[] = [];
  for (const field of catalog.fields) {
    const input = inputNameOf(field);
    const texts = sentTexts(form, field);
    const isCleared = form.text(`mode.${input}`) === "clear";
    if ((texts.length === 0 && !isCleared) || field.retired || !canSeeField(page.caller, catalog, field)) continue;
    const offered = sharedNames(display, scope, field).map(nameKey);
    const lacksField = field.products !== null && !isInScope(scope, field);
    const lacksValue = field.perProduct && texts.some((text) => !offered.includes(nameKey(text)));
    if (!lacksField && !lacksValue) continue;
    const typed = field.type === "boolean" ? page.t(texts[0] === "true" ? "value.yes" : "value.no") : texts.join(", ");
    const value = texts.length > 0 ? typed : page.t("bulk.mode.clear");
    sentences.push({ input, text: page.t("bulk.leftOut", { field: page.words.label(field), value, names }) });
    if (lacksField) form.set(`mode.${input}`, undefined);
    form.set(input, undefined);
  }
  return sentences;
}
