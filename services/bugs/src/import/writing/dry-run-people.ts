import { type ForeignPerson, nameKey, ops } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import type { Destination } from "./destination.ts";

/**
 * Asks auth whom it would create. Auth keeps nothing of a dry run, and who someone is depends on those with the same
 * login who came before, so each call names those again.
 */
export function dryRunPeople(bus: Bus): Destination["ensurePeople"] {
  const metByLogin = new Map<string, { person: ForeignPerson; id: string }[]>();
  const groupIds = new Map<string, string>();

  return async (people, groups) => {
    const logins = new Set(people.map(({ login }) => nameKey(login)));
    const namesakes = [...logins].flatMap((login) => metByLogin.get(login) ?? []);
    const all = [...namesakes.map(({ person }) => person), ...people];
    const answer = await bus.client.call(ops.ensurePeople, { people: all, groups, dryRun: true });
    const earlierIds = new Map(namesakes.map(({ id }, place) => [answer.people[place]?.id, id]));

    const ensuredPeople = answer.people.slice(namesakes.length).map(({ id: fresh, created }, place) => {
      const person = people[place] as ForeignPerson;
      const id = earlierIds.get(fresh) ?? fresh;
      const login = nameKey(person.login);
      metByLogin.set(login, [...(metByLogin.get(login) ?? []), { person, id }]);
      return { id, created };
    });
    const ensuredGroups = answer.groups.map((group, place) => {
      const name = nameKey(groups[place] ?? "");
      const earlier = groupIds.get(name);
      groupIds.set(name, earlier ?? group.id);
      return earlier ? { id: earlier, created: false } : group;
    });
    return { people: ensuredPeople, groups: ensuredGroups };
  };
}
