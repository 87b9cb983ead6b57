import { type Directory, nameKey, type OutputOf, ops } from "@lacewing/contracts";
import { slicesOf } from "@lacewing/service";
import type { Note } from "../import/foreign-bug.ts";
import { count, type Importing } from "../import/writing/write-batch.ts";

type People = OutputOf<typeof ops.exportPeople>;
type Person = People["people"][number];

const PEOPLE_PER_CALL = 200;

interface Arrival {
  /** In the export. */
  login: string;
  person: Person;
  isNew: boolean;
}

/**
 * An address means one person. A login alone does not: whoever took `sam` here would get the export's Sam's groups and
 * private bugs. Only an administrator, who set the site up for this import, is joined by it.
 */
function planPeople(here: Person[], exported: Person[], isFirst: boolean, note: Note): Arrival[] {
  const byName = new Map(
    here.flatMap((person) => [person.login, person.email ?? person.login].map((name) => [nameKey(name), person])),
  );
  const exportedLogins = new Set(exported.map(({ login }) => nameKey(login)));

  return exported.map((given) => {
    const isSamePerson = (known: Person): boolean =>
      known.administrator || known.email === given.email || (!isFirst && !given.email && known.name === given.name);
    let { login } = given;
    let known = given.email ? byName.get(nameKey(given.email)) : undefined;
    for (let suffix = 2; !known; suffix++) {
      const holder = byName.get(nameKey(login));
      if (holder && isSamePerson(holder)) known = holder;
      else if (holder || (login !== given.login && exportedLogins.has(nameKey(login))))
        login = `${given.login}-${suffix}`;
      else break;
    }
    if (!known && login !== given.login) note("warning", "otherPerson", { login: given.login, other: login });
    // What was taken from someone after the first import is not given back by the next.
    const standing = known && !isFirst ? { groups: [], productRoles: {} } : {};
    return { login: given.login, person: { ...given, login, ...standing }, isNew: !known };
  });
}

/** Creates the export's people and groups, and answers the people's ids by their logins in it. */
export async function importPeople(
  { needs, counts, destination }: Importing,
  directory: Directory,
  { people, groups }: People,
  { isFirst, note }: { isFirst: boolean; note: Note },
): Promise<Map<string, string>> {
  const { client } = needs.bus;
  const arrivals = planPeople((await client.call(ops.exportPeople, {})).people, people, isFirst, note);
  const knownGroups = groups.filter(({ name }) => directory.findGroup(name));
  if (isFirst) for (const { name } of knownGroups) note("warning", "groupExists", { name });
  count(counts, { people: arrivals.filter(({ isNew }) => isNew).length, groups: groups.length - knownGroups.length });

  const ids = new Map<string, string>();
  if (destination.isDryRun) return ids;
  await client.call(ops.importPeople, { people: [], groups });
  for (const some of slicesOf(arrivals, PEOPLE_PER_CALL)) {
    const answer = await client.call(ops.importPeople, { people: some.map(({ person }) => person), groups: [] });
    for (const [place, { login }] of some.entries()) ids.set(login, answer.ids[place] ?? login);
  }
  return ids;
}
