import { type Catalog, customFieldName, type Field, hasOptions, limits, type Product } from "@lacewing/contracts";

const LONGEST_STEM = 55;

/** Whether all who see `inner` see `outer` too. */
export function isSeenWherever(outer: Product | undefined, inner: Product | undefined): boolean {
  if (!outer || !inner) return false;
  if (outer.visibility === "anyone") return true;
  if (outer.visibility === "signedIn") return inner.visibility !== "anyone";
  return inner.visibility === "groups" && inner.groups.every((group) => outer.groups.includes(group));
}

function canHold({ custom, type }: Field, values: string[]): boolean {
  if (!custom) return false;
  if (type === "text" || type === "longText") return true;
  const areNames = values.every((value) => value.length <= limits.line);
  return areNames && (type === "multiChoice" || (type === "choice" && values.length === 1));
}

/**
 * Whether a product can get a field without that showing anything to anyone: not the field, its choices and the values
 * that moved bugs still hold to the product's readers, nor the product's new choices to the field's.
 */
function canExtend(catalog: Catalog, field: Field, productId: string): boolean {
  // The product's bugs would have to fill in a required field, and would not show the others.
  if (field.required || field.retired || field.shownWhen || field.extension) return false;
  const product = catalog.product(productId);
  const owners = (field.products ?? []).map((id) => catalog.product(id));
  const opensNothing = (owner: Product | undefined): boolean =>
    isSeenWherever(owner, product) && (!hasOptions(field) || isSeenWherever(product, owner));
  return owners.length > 0 && owners.every(opensNothing);
}

function stemOf(foreignName: string): string {
  const words = foreignName
    .slice(0, limits.line)
    .replace(/^cf_/, "")
    .replace(/[^\p{L}\p{N}_]+/gu, "_");
  const trimmed = words.replace(/^_+/, "").replace(/(?<!_)_+$/, "");
  // Half of a letter would be in no valid name.
  return (trimmed || words.slice(0, 1)).slice(0, LONGEST_STEM).replace(/\p{Cs}$/u, "");
}

/**
 * `cf_customer` goes into `customer`. It goes into `cf_customer`, `cf_customer_2` and so on where that name means
 * something else here, or its field cannot hold these values or must not be given to the product.
 */
export function fieldNameFor(catalog: Catalog, productId: string, foreignName: string, values: string[]): string {
  const stem = stemOf(foreignName);
  let extendable: string | undefined;
  for (let count = 0; ; count++) {
    const name = [stem, `cf_${stem}`][count] ?? `cf_${stem}_${count}`;
    const field = catalog.findField(name);
    if (!field && customFieldName.safeParse(name).success) return extendable ?? name;
    if (!field || !canHold(field, values)) continue;
    if (field.products?.includes(productId) ?? true) return name;
    if (canExtend(catalog, field, productId)) extendable ??= name;
  }
}

export function otherFieldOf(
  catalog: Catalog,
  productId: string,
  foreignName: string,
  values: string[],
): Field | undefined {
  return catalog.findField(fieldNameFor(catalog, productId, foreignName, values));
}

/** Whether a value is kept away from the field of its own name because the product does not have that. */
export function isKeptApart(catalog: Catalog, productId: string, foreignName: string): boolean {
  return catalog.findField(stemOf(foreignName))?.products?.includes(productId) === false;
}
