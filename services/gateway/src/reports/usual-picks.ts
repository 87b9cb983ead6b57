// What a burndown and release notes start with while nobody has picked: something that the search finds bugs in.
import { visibleProducts } from "@lacewing/access";
import { isProblem, joinMilestone, nameKey, type Option, ops, type Product, wellKnown } from "@lacewing/contracts";
import { type QueryNode, termOf } from "@lacewing/query";
import { type Conditions, chosenProducts, isSetting, textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf } from "../question/question.ts";
import { partsAgainst } from "./picked.ts";

/**
 * The field's values among the bugs that meet the conditions and the terms, as `nameKey` gives them. Undefined if the
 * search cannot be run, which the report itself will then say.
 */
async function valuesFound(
  { page }: Asker,
  conditions: Conditions,
  field: string,
  terms: QueryNode[],
): Promise<string[] | undefined> {
  const q = textOf({ ...conditions, parts: [...conditions.parts, ...terms], sort: [] });
  try {
    const { rows } = await page.call(ops.getReport, { kind: "counts", rows: field, q });
    return rows.slice(0, -1).map(({ label }) => nameKey(label));
  } catch (error) {
    if (isProblem(error)) return undefined;
    throw error;
  }
}

/** Those that the query names come first. */
function productsFor({ page, catalog }: Asker, conditions: Conditions | undefined): Product[] {
  return [...new Set([...(conditions ? chosenProducts(conditions) : []), ...visibleProducts(page.caller, catalog)])];
}

/** The first in which the search finds fixed bugs, or else any bugs, or else that it does not rule out. */
export async function usualProduct(asker: Asker, conditions: Conditions | undefined): Promise<Product | undefined> {
  const products = productsFor(asker, conditions);
  // A shared link must not go over to another product's notes because bugs have changed.
  if (!conditions || conditions.parts.length === 0 || asker.page.hasAccessKey) return products[0];
  const allowed = products.filter(({ key }) => partsAgainst(conditions, { product: key, milestone: "" }).length === 0);
  if (allowed.length <= 1) return allowed[0] ?? products[0];
  const fixed = termOf("resolution", asker.catalog.option(wellKnown.fixed)?.name ?? "");
  for (const terms of [[fixed], []]) {
    const found = await valuesFound(asker, conditions, "product", terms);
    const product = allowed.find(({ name }) => found?.includes(nameKey(name)));
    if (product) return product;
  }
  return allowed[0];
}

function milestonesOf({ catalog }: Asker, { id }: Product): Option[] {
  return [...catalog.usableOptions("milestone", id), ...catalog.optionsOf("milestone", id)];
}

function firstMilestone(asker: Asker, products: Product[]): string | undefined {
  return products.flatMap((each) => milestonesOf(asker, each).map(({ name }) => joinMilestone(each.key, name)))[0];
}

/** The first in which the search finds bugs, as `WEB/1.0`. One that asks for no more than products needs none. */
export async function usualMilestone(asker: Asker, q: string): Promise<string | undefined> {
  const conditions = conditionsOf(asker, { q });
  const products = productsFor(asker, conditions);
  const found = conditions && (await valuesFound(asker, conditions, "product", [termOf("has", "milestone")]));
  if (!conditions || !found) return firstMilestone(asker, products);

  const product = products.find(({ name }) => found.includes(nameKey(name)));
  if (product) {
    const names = await valuesFound(asker, conditions, "milestone", [termOf("product", product.key)]);
    const milestone = milestonesOf(asker, product).find(({ name }) => names?.includes(nameKey(name)) ?? true);
    return milestone && joinMilestone(product.key, milestone.name);
  }
  if (!conditions.parts.every((part) => isSetting(part) && part.topic === "product:")) return undefined;
  return firstMilestone(asker, conditions.parts.length > 0 ? chosenProducts(conditions) : products);
}
