import { type BugRecord, bugsIn, type Catalog, type StoredChange } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";

/** Whether all who see one product see another. */
function isAsOpen(catalog: Catalog, product: string, other: string): boolean {
  const [own, theirs] = [catalog.product(product)?.visibility, catalog.product(other)?.visibility];
  return product === other || theirs === "anyone" || (theirs === "signedIn" && own !== "anyone");
}

/** The linked bugs, if these changes are nothing but links that some of this bug's readers may not see. Else none. */
export async function findCovertLinks(
  db: Database,
  { session }: Transaction,
  catalog: Catalog,
  bug: BugRecord,
  changes: StoredChange[],
): Promise<number[]> {
  const targets = changes.map(({ field, from, to }) => bugsIn(catalog.field(field), from, to));
  if (targets.length === 0 || targets.some((numbers) => numbers.length === 0)) return [];
  const numbers = [...new Set(targets.flat())];
  const linked = await Bugs(db)
    .find({ _id: { $in: numbers } }, { restricted: 1, product: 1 }, { session })
    .lean();
  const covert = linked.filter((other) => other.restricted || !isAsOpen(catalog, bug.product, other.product));
  return covert.length === numbers.length ? numbers : [];
}
