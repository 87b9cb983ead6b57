import type { BugRecord, Caller, Catalog } from "@lacewing/contracts";
import { canSeeProduct, isInsider, visibleProducts } from "./standing.ts";

export type Filter = Record<string, unknown>;

/** A bug as a collection holds it. `restricted` lets an index answer for the many bugs that are open to all. */
export type StoredBug = BugRecord & { _id: number; restricted: boolean };

export function toStoredBug(bug: BugRecord): StoredBug {
  return { ...bug, _id: bug.id, restricted: bug.private || bug.groups.length > 0 };
}

function isOnBug(person: string | null, bug: BugRecord): boolean {
  return (
    person !== null &&
    (bug.assignee === person ||
      bug.qaContact === person ||
      (bug.reporterAccess && bug.reporter === person) ||
      (bug.ccAccess && bug.cc.includes(person)))
  );
}

/** The same decision as `visibleBugs`, for one bug at hand. */
export function canSeeBug(caller: Caller, catalog: Catalog, bug: BugRecord): boolean {
  if (!canSeeProduct(caller, catalog.product(bug.product))) return false;
  if (isOnBug(caller.id, bug)) return true;
  if (bug.private && !isInsider(caller, bug.product)) return false;
  return bug.groups.every((group) => caller.groups.includes(group));
}

/** A MongoDB filter for the stored bugs that the caller may see. Join it to others with `$and`. */
export function visibleBugs(caller: Caller, catalog: Catalog): Filter {
  const products = visibleProducts(caller, catalog).map((product) => product.id);
  if (caller.id === null) return { product: { $in: products }, restricted: false };

  const insideOf = products.filter((product) => isInsider(caller, product));
  const inEveryGroup = { groups: { $not: { $elemMatch: { $nin: caller.groups } } } };
  return {
    product: { $in: products },
    $or: [
      { restricted: false },
      { ...inEveryGroup, $or: [{ private: false }, { product: { $in: insideOf } }] },
      { assignee: caller.id },
      { qaContact: caller.id },
      { reporter: caller.id, reporterAccess: true },
      { cc: caller.id, ccAccess: true },
    ],
  };
}

/** Whether someone who sees a bug sees this comment, attachment or history entry of it. */
export function canSeePart(caller: Caller, productId: string, part: { private: boolean; author: string }): boolean {
  return !part.private || part.author === caller.id || isInsider(caller, productId);
}

/** The same decision as `canSeePart`, as a filter. `mark` is the path of the private mark. */
export function visibleParts(caller: Caller, productId: string, mark = "private"): Filter {
  if (isInsider(caller, productId)) return {};
  return caller.id === null ? { [mark]: false } : { $or: [{ [mark]: false }, { author: caller.id }] };
}
