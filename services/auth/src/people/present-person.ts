import type { UserView } from "@lacewing/contracts";
import { Groups } from "../groups/group-model.ts";
import { productRolesByKey } from "../groups/product-roles.ts";
import type { Needs } from "../needs.ts";
import type { Person } from "./person-model.ts";

export async function presentPerson(needs: Needs, person: Person): Promise<UserView> {
  const { _id, login, name, email, state, role, administrator, createdAt } = person;
  const groups = await (person.groups.length > 0
    ? Groups(needs.db)
        .find({ _id: { $in: person.groups } })
        .lean()
    : []);
  return {
    ...{ id: _id, login, name, email, state, role, administrator, createdAt },
    productRoles: await productRolesByKey(needs, person.productRoles),
    groups: groups.map((group) => group.name).sort(),
    wasInvited: person.wasInvited === true,
  };
}
