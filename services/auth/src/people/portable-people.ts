import { ops, portablePeople } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { findGroup, Groups, newGroup, storeGroup } from "../groups/group-model.ts";
import type { Needs } from "../needs.ts";
import { findByName, newPerson, People } from "./person-model.ts";
import { storePerson } from "./store-person.ts";

export const portablePeopleHandlers: Handler<Needs>[] = [
  handle(ops.exportPeople, async ({ db }) => {
    const [groups, people] = await Promise.all([
      Groups(db).find().sort({ name: 1 }).lean(),
      People(db).find().sort({ login: 1 }).lean(),
    ]);
    const namesOf = (ids: string[]): string[] => groups.flatMap(({ _id, name }) => (ids.includes(_id) ? name : []));
    // The schema drops all that it does not name, passwords among it.
    return portablePeople.parse({
      groups,
      people: people.map((person) => ({
        ...person,
        disabled: person.state === "disabled",
        groups: namesOf(person.groups),
      })),
    });
  }),

  handle(ops.importPeople, ({ db, transact }, _caller, input) =>
    transact(async (transaction) => {
      const { session } = transaction;
      const result = { ids: [] as string[], people: 0, groups: 0 };
      for (const group of input.groups) {
        if (await findGroup(db, group.name, session)) continue;
        await storeGroup(db, transaction, null, null, { ...newGroup(group.name), ...group });
        result.groups++;
      }
      const groupIds = new Map(
        (await Groups(db).find({}, null, { session }).lean()).map(({ _id, name }) => [name, _id]),
      );
      for (const { disabled, ...given } of input.people) {
        const known =
          (given.email && (await findByName(db, given.email, session))) || (await findByName(db, given.login, session));
        const groups = [
          ...new Set([...(known?.groups ?? []), ...given.groups.flatMap((name) => groupIds.get(name) ?? [])]),
        ];
        const person = known
          ? {
              ...known,
              groups,
              productRoles: { ...given.productRoles, ...known.productRoles },
              preferences: { ...given.preferences, ...known.preferences },
            }
          : newPerson({ ...given, groups, state: disabled ? "disabled" : "imported" });
        result.ids.push((await storePerson(db, transaction, null, known, person))._id);
        if (!known) result.people++;
      }
      return result;
    }),
  ),
];
