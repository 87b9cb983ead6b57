import { type Catalog, conflict, type Product } from "@lacewing/contracts";
import { newId } from "@lacewing/service";

export function newProduct(given: Pick<Product, "key" | "name"> & Partial<Product>): Product {
  return {
    id: newId(),
    description: "",
    visibility: "signedIn",
    groups: [],
    openForBugs: true,
    readOnly: false,
    voting: false,
    ...given,
  };
}

/** A product is found by key or by name, so neither may be another's key or name. */
export function checkProductNames(catalog: Catalog, product: Product): void {
  for (const field of ["key", "name"] as const) {
    const other = catalog.findProduct(product[field]);
    if (other && other.id !== product.id) throw conflict("nameTaken", { field, value: product[field] });
  }
}
