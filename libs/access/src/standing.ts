import {
  type Caller,
  type Catalog,
  type Field,
  type Product,
  type Role,
  roles,
  type SiteRight,
} from "@lacewing/contracts";

export function isAtLeast(role: Role, least: Role): boolean {
  return roles.indexOf(role) >= roles.indexOf(least);
}

export function higherRole(a: Role, b: Role | undefined): Role {
  return b && isAtLeast(b, a) ? b : a;
}

export function roleIn(caller: Caller, productId: string): Role {
  return higherRole(caller.role, caller.productRoles[productId]);
}

/** Developers and managers see a product's private bugs, comments and attachments. */
export function isInsider(caller: Caller, productId: string): boolean {
  return isAtLeast(roleIn(caller, productId), "developer");
}

export function hasRight(caller: Caller, right: SiteRight): boolean {
  return caller.administrator || caller.rights.includes(right);
}

/** The right to edit components covers the product's versions and milestones too. */
export function canEditComponents(caller: Caller, productId: string): boolean {
  return hasRight(caller, "settings") || caller.componentProducts.includes(productId);
}

export function canSeeProduct(caller: Caller, product: Product | undefined): product is Product {
  if (!product) return false;
  if (product.visibility === "anyone") return true;
  if (caller.id === null) return false;
  return product.visibility === "signedIn" || product.groups.some((group) => caller.groups.includes(group));
}

export function visibleProducts(caller: Caller, catalog: Catalog): Product[] {
  return catalog.products.filter((product) => canSeeProduct(caller, product));
}

export function seesEveryProduct(caller: Caller, catalog: Catalog): boolean {
  return catalog.products.every((product) => canSeeProduct(caller, product));
}

/** A field's values are for those who see a product that has it, in whichever product the bug is now. */
export function canSeeField(caller: Caller, catalog: Catalog, { products }: Pick<Field, "products">): boolean {
  if (products === null) return true;
  // Nothing says which products it had before.
  if (products.length === 0) return seesEveryProduct(caller, catalog);
  return products.some((id) => canSeeProduct(caller, catalog.product(id)));
}

export function canFileIn(caller: Caller, product: Product): boolean {
  const least = product.readOnly ? "manager" : "customer";
  return canSeeProduct(caller, product) && product.openForBugs && isAtLeast(roleIn(caller, product.id), least);
}
