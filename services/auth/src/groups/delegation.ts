import { canEditComponents, hasRight, isAtLeast, roleIn } from "@lacewing/access";
import { type Caller, refused, visitor } from "@lacewing/contracts";
import { seenBy } from "../people/masked-names.ts";
import type { Person } from "../people/person-model.ts";
import type { Standing } from "./standing.ts";

/** The first part of `standing` that the caller does not hold themselves. */
function beyond(caller: Caller, standing: Standing): keyof Standing | undefined {
  if (caller.administrator) return undefined;
  if (standing.administrator) return "administrator";
  if (!isAtLeast(caller.role, standing.role)) return "role";
  const productRoles = Object.entries(standing.productRoles);
  if (productRoles.some(([product, role]) => !isAtLeast(roleIn(caller, product), role))) return "productRoles";
  if (standing.rights.some((right) => !hasRight(caller, right))) return "rights";
  if (standing.componentProducts.some((product) => !canEditComponents(caller, product))) return "componentProducts";
  if (standing.groups.some((group) => !caller.groups.includes(group))) return "groups";
  return undefined;
}

export function includesAll(holder: Standing, standing: Standing): boolean {
  return beyond({ ...visitor, ...holder }, standing) === undefined;
}

/** Nobody takes anything from a person who has a higher role or more rights. Their other groups are their own affair. */
export function checkNotOutranked(caller: Caller, person: Person, standing: Standing): void {
  if (beyond(caller, { ...standing, groups: [] }))
    throw refused("personOutranks", { name: seenBy(caller, person).name });
}

/** Nobody grants more than they hold, or takes charge of an account that holds more. */
export function checkHolds(caller: Caller, standing: Standing): void {
  const part = beyond(caller, standing);
  if (part) throw refused("beyondOwnStanding", { part });
}
