import { canSeeProduct } from "@lacewing/access";
import { type Field, invalid, nameKey, type Option, type Product, splitMilestone } from "@lacewing/contracts";
import { conjunctsOf, findVisibleOptions, type QueryContext, type QueryNode } from "@lacewing/query";

export interface Milestone {
  option: Option;
  product: Product;
}

/** For each condition that limits the whole query to some products, their ids. */
export function productLimitsOf({ catalog }: QueryContext, root: QueryNode): string[][] {
  return conjunctsOf(root).flatMap((node) => {
    if (node.kind !== "field" || nameKey(node.name) !== "product" || node.operator === "was") return [];
    return [node.values.flatMap((name) => catalog.findProduct(name)?.id ?? [])];
  });
}

function milestonesNamed(context: QueryContext, name: string): Milestone[] {
  const { catalog } = context;
  const options = findVisibleOptions(context, catalog.field("milestone") as Field, name);
  return catalog.products.flatMap((product) =>
    options.filter((option) => option.product === product.id).map((option) => ({ option, product })),
  );
}

export interface AskedMilestone {
  /** Without a product's key. */
  name: string;
  /** The product, if it was named with the milestone. */
  product?: Product;
  /** All that it can mean. */
  candidates: Milestone[];
}

/**
 * Reads `1.0` or `WEB/1.0`. A product's exact key with one of its milestones is always that one, since the pages write
 * it so. Otherwise a milestone whose own name looks like the second form comes first.
 */
export function readMilestone(context: QueryContext, root: QueryNode, text: string): AskedMilestone {
  const named = milestonesNamed(context, text);
  const parts = splitMilestone(text);
  const product = parts && context.catalog.findProduct(parts.product);
  if (parts && canSeeProduct(context.caller, product)) {
    const candidates = milestonesNamed(context, parts.name).filter((each) => each.product === product);
    const isExact = parts.product === product?.key && candidates.length > 0;
    if (isExact || named.length === 0) return { name: parts.name, product, candidates };
  }
  // An unknown name alone is left to the search, which says what it could be.
  if (parts && named.length === 0) throw invalid("noSuchMilestone", { field: "milestone", value: text });

  const limits = productLimitsOf(context, root);
  const allowed = named.filter((each) => limits.every((ids) => ids.includes(each.product.id)));
  // One that has given the name up is meant only where none has it today.
  const current = allowed.filter(({ option }) => nameKey(option.name) === nameKey(text));
  return { name: text, candidates: current.length > 0 ? current : allowed };
}
