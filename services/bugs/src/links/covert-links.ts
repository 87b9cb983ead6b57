import { type BugRecord, bugsIn, type Catalog, type StoredChange } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";

/** Whether all who see one product see another. */
function isAsOpen(catalog: Catalog, product: string, other: string): boolean {
  const [own, theirs] = [catalog.product(product)?.visibility, catalog.product(other)?.visibility];
  return product === other || theirs === "anyone" || (theirs === "signedIn" && own !== "anyone");
}

/** Whether these changes are nothing but links to bugs that some of this bug's readers may not see. */
export async function areCovertLinks(
  db: Database,
  { session }: Transaction,
  catalog: Catalog,
  bug: BugRecord,
  changes: StoredChange[],
): Promise<boolean> {
  const targets = changes.map(({ field, from, to }) => bugsIn(catalog.field(field), from, to));
  if (targets.length === 0 || targets.some((numbers) => numbers.length === 0)) return false;
  const numbers = [...new Set(targets.flat())];
  const linked = await Bugs(db)
    .find({ _id: { $in: numbers } }, { restricted: 1, product: 1 }, { session })
    .lean();
  return (
    linked.filter((other) => other.restricted || !isAsOpen(catalog, bug.product, other.product)).length ===
    numbers.length
  );
}
