import { isDeepStrictEqual } from "node:util";
import type { Filter } from "@lacewing/access";
import {
  type Catalog,
  type Effect,
  effectOn,
  effectOnSome,
  type Field,
  type Option,
  orderOf,
  type Product,
  pathOf,
} from "@lacewing/contracts";
import { knowsField } from "../fields/read-fields.ts";
import { knowsOf } from "../products/product-handlers.ts";
import {
  countBugs,
  dependents,
  labelOf,
  type Outlook,
  queryEffects,
  rulesNaming,
  yieldedNameEffects,
} from "./outlook.ts";

const holding = (field: Field): Filter => ({ [pathOf(field)]: { $nin: [null, "", []] } });
const inProducts = (products: Product[]): Filter => ({ product: { $in: products.map(({ id }) => id) } });
const namesOf = (products: Product[]): string[] => products.map(({ name }) => name);

function productsWith({ caller, catalog }: Outlook, field: Field | undefined): Product[] {
  if (!field || field.retired) return [];
  return catalog.products.filter((each) => knowsOf(caller, each) && (field.products?.includes(each.id) ?? true));
}

/** Those that depend on it, and those that depend on these. */
function allDependents(outlook: Outlook, field: Field, found: Field[] = []): Field[] {
  for (const each of dependents(outlook, (condition) => condition.field === field.id)) {
    if (found.includes(each)) continue;
    found.push(each);
    allDependents(outlook, each, found);
  }
  return found;
}

async function retirementEffects(outlook: Outlook, field: Field): Promise<Effect[]> {
  const named = { field: field.name };
  return [
    ...effectOnSome("valuesHidden", await countBugs(outlook, holding(field)), named),
    ...effectOn("dependentsHidden", allDependents(outlook, field).map(labelOf), named),
    ...effectOn("rulesIdle", rulesNaming(outlook, field.id), { name: labelOf(field) }),
    ...(await queryEffects(outlook, [field.id], "broken")),
  ];
}

async function withdrawalEffects(outlook: Outlook, before: Field, after: Field): Promise<Effect[]> {
  const kept = productsWith(outlook, after);
  const left = productsWith(outlook, before).filter((product) => !kept.includes(product));
  if (left.length === 0) return [];
  const named = { field: before.name };
  const count = await countBugs(outlook, { ...holding(before), ...inProducts(left) });
  const hidden = allDependents(outlook, before).filter((each) =>
    productsWith(outlook, each).some((one) => left.includes(one)),
  );
  if (count === 0 && hidden.length === 0) return [];
  return [
    ...effectOn("fieldLeaves", namesOf(left), named),
    ...effectOnSome("valuesHidden", count, named),
    ...effectOn("dependentsHidden", hidden.map(labelOf), named),
  ];
}

/** Where the field is required and has nothing to choose from. */
function emptyIn(outlook: Outlook, catalog: Catalog, field: Field | undefined): Product[] {
  if (!field?.required) return [];
  return productsWith(outlook, field).filter(({ id }) => !catalog.isRequiredIn(field, id));
}

async function requirementEffects(outlook: Outlook, before: Field | undefined, after: Field): Promise<Effect[]> {
  const named = { field: after.name };
  const known = emptyIn(outlook, outlook.catalog, before);
  const empty = emptyIn(outlook, outlook.after, after).filter((product) => !known.includes(product));
  const effects = effectOn("nothingToChoose", namesOf(empty), named);
  if (!after.required || after.retired || after.shownWhen || after.type === "boolean") return effects;
  const asked = before?.required && !before.shownWhen ? productsWith(outlook, before) : [];
  const anew = productsWith(outlook, after).filter((product) => !asked.includes(product) && !empty.includes(product));
  if (anew.length === 0) return effects;
  const count = await countBugs(outlook, { ...inProducts(anew), $nor: [holding(after)] });
  return [...effects, ...effectOn("requiredIn", namesOf(anew), named), ...effectOnSome("bugsLack", count, named)];
}

async function renamingEffects(outlook: Outlook, before: Field, after: Field): Promise<Effect[]> {
  const names = { name: before.name, heir: after.name };
  return [{ code: "fieldRenamed", parameters: names }, ...(await queryEffects(outlook, [before.id], "kept"))];
}

/** A query such as `priority<=P2` goes by the order of the values. */
async function reorderingEffects(outlook: Outlook, { id }: Field): Promise<Effect[]> {
  const isKept = (option: Option): boolean =>
    Boolean(outlook.catalog.option(option.id) && !outlook.after.option(option.id)?.gone);
  const orderIn = (catalog: Catalog): string[] =>
    catalog
      .optionsOf(id)
      .filter(isKept)
      .map((option) => option.id);
  if (isDeepStrictEqual(orderIn(outlook.catalog), orderIn(outlook.after))) return [];
  return queryEffects(outlook, [orderOf(id)], "reordered");
}

/** What follows for a field from the change, which can also be one of its values. A new one has no `before`. */
export async function fieldEffects(outlook: Outlook, before: Field | undefined, after: Field): Promise<Effect[]> {
  if (!knowsField(outlook, after)) return [];
  const required = await requirementEffects(outlook, before, after);
  if (!before) return required;
  // What a merged or deleted value does to a condition is told with that value.
  const losesValue = before.shownWhen?.values.some((id) => outlook.after.option(id)?.gone);
  const hasNewCondition = after.shownWhen && !losesValue && !isDeepStrictEqual(before.shownWhen, after.shownWhen);
  const named = { field: before.name };
  return [
    ...(await yieldedNameEffects(outlook, before, after)),
    ...(after.name !== before.name ? await renamingEffects(outlook, before, after) : []),
    ...(after.retired && !before.retired
      ? await retirementEffects(outlook, before)
      : await withdrawalEffects(outlook, before, after)),
    ...(hasNewCondition ? effectOnSome("valuesConditional", await countBugs(outlook, holding(before)), named) : []),
    ...required,
    ...(await reorderingEffects(outlook, before)),
  ];
}
