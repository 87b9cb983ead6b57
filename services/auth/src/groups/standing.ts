import { higherRole } from "@lacewing/access";
import type { Caller } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import type { Person } from "../people/person-model.ts";
import { type Group, Groups } from "./group-model.ts";

/** All that someone may see and do. */
export type Standing = Pick<
  Caller,
  "administrator" | "role" | "productRoles" | "groups" | "rights" | "componentProducts"
>;

export function combineStanding(
  own: Pick<Person, "administrator" | "role" | "productRoles">,
  groups: Group[],
): Standing {
  const productRoles = { ...own.productRoles };
  for (const [product, role] of groups.flatMap((group) => Object.entries(group.productRoles))) {
    productRoles[product] = higherRole(role, productRoles[product]);
  }
  return {
    administrator: own.administrator,
    role: groups.map((group) => group.role).reduce(higherRole, own.role),
    productRoles,
    groups: groups.map((group) => group._id),
    rights: [...new Set(groups.flatMap((group) => group.rights))],
    componentProducts: [...new Set(groups.flatMap((group) => group.componentProducts))],
  };
}

export async function standingOf(db: Database, person: Person): Promise<Standing> {
  if (person.groups.length === 0) return combineStanding(person, []);
  const groups = await Groups(db)
    .find({ _id: { $in: person.groups } })
    .lean();
  return combineStanding(person, groups);
}
