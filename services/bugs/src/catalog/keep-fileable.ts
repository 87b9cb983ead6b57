// A bug cannot be without a component, so a product that is open for new bugs always has one that can be chosen. Any
// other required field is simply not asked for where it has no value to give: see `unfillableFields`.
import { type Catalog, conflict, type Product } from "@lacewing/contracts";
import type { OptionEditor } from "./edit-catalog.ts";

export const FIRST_COMPONENT = "General";

export function hasComponent(catalog: Catalog, product: Product): boolean {
  return catalog.usableOptions("component", product.id).length > 0;
}

export function productsWithoutComponent(catalog: Catalog): Product[] {
  const served = new Set(catalog.usableOptions("component").map(({ product }) => product));
  return catalog.products.filter(({ id, openForBugs }) => openForBugs && !served.has(id));
}

/**
 * Ends every edit of the catalog. One that takes an open product's last component is refused. A product that had none
 * before, because it was closed, imported or left so by release 0.1, is given one.
 */
export async function keepFileable(editor: OptionEditor, before: Catalog): Promise<void> {
  for (const product of productsWithoutComponent(editor.catalog)) {
    if (hasComponent(before, product)) throw conflict("lastComponent", { name: product.name });
    const [closed] = editor.catalog.findOptions("component", FIRST_COMPONENT, product.id);
    if (closed) await editor.putOption({ ...closed, retired: false });
    else await editor.addOption({ field: "component", product: product.id, name: FIRST_COMPONENT });
  }
}
