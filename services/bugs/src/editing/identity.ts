import { canFileIn, canSeeProduct } from "@lacewing/access";
import { type BugRecord, conflict, nameKey, notFound, type Product, refused } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { nextNumber } from "../counters.ts";
import type { Actor } from "../needs.ts";

/** The product that a bug is filed in or moved to. */
export function getOpenProduct({ caller, catalog }: Actor, keyOrName: string): Product {
  const found = catalog.findProduct(keyOrName);
  if (!canSeeProduct(caller, found)) throw notFound("noSuchProduct", { field: "product", value: keyOrName });
  if (!found.openForBugs) throw refused("productClosed", { field: "product", name: found.name });
  if (!canFileIn(caller, found)) throw found.readOnly ? refused("productReadOnly") : refused("guestsOnlyRead");
  return found;
}

export async function nextKey(db: Database, product: Product): Promise<string> {
  return `${product.key}-${await nextNumber(db, `keys ${product.id}`)}`;
}

export async function checkAliasIsFree(db: Database, { session }: Transaction, bug: BugRecord): Promise<void> {
  if (bug.alias === null) return;
  const other = await Bugs(db)
    .exists({ references: nameKey(bug.alias), _id: { $ne: bug.id } })
    .session(session);
  if (other) throw conflict("nameTaken", { field: "alias", value: bug.alias });
}
