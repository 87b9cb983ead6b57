import { type Caller, nameKey, ops, type PersonNames, pageOf } from "@lacewing/contracts";
import { type Database, type Handler, handle } from "@lacewing/service";
import { Groups } from "../groups/group-model.ts";
import type { Needs } from "../needs.ts";
import { maskOf, namingProperties, seenBy } from "./masked-names.ts";
import { getPerson, People } from "./person-model.ts";
import { loadPreferenceDefaults, preferencesUnder } from "./preferences.ts";
import { presentPerson } from "./present-person.ts";

const literally = (text: string): string => nameKey(text).replace(/[^\p{L}\p{N}]/gu, (c) => (c < " " ? "" : `\\${c}`));

/** People match by the names that the caller sees, or else an address could be guessed letter by letter. */
async function suggestPeople(db: Database, caller: Caller, q: string, limit: number): Promise<PersonNames[]> {
  const wanted = nameKey(q);
  const startsSo = (text: string): boolean => ` ${nameKey(text)}`.replace(/\s/g, " ").includes(` ${wanted}`);
  // A masked name agrees with the stored one up to its first sign, at least.
  const stem = wanted.split(/[^\p{L}\p{N}\p{M}\s.]/u)[0] ?? "";
  const start = { $regex: `(^|\\s)${literally(stem)}`, $options: "i" };
  const candidates = People(db)
    .find({ state: { $ne: "disabled" }, $or: [{ login: start }, { name: start }] }, namingProperties)
    .sort({ state: 1, login: 1 })
    .lean();
  const found: PersonNames[] = [];
  for await (const person of candidates) {
    const names = seenBy(caller, person);
    if (startsSo(names.login) || startsSo(names.name)) found.push(names);
    if (found.length === limit) break;
  }
  return found;
}

export const readPeopleHandlers: Handler<Needs>[] = [
  handle(ops.getUser, async (needs, _caller, { user }) => presentPerson(needs, await getPerson(needs.db, user))),

  handle(ops.listUsers, async (needs, _caller, { q, ...request }) => {
    const part = { $regex: literally(q), $options: "i" };
    const all = await People(needs.db)
      .find({ $or: [{ names: part }, { name: part }] })
      .sort({ name: 1, _id: 1 })
      .collation({ locale: "en" })
      .lean();
    const { items, next } = pageOf(all, request);
    return { items: await Promise.all(items.map((person) => presentPerson(needs, person))), next, total: all.length };
  }),

  handle(ops.suggestPeople, async ({ db }, caller, { q, limit }) => ({
    items: await suggestPeople(db, caller, q, limit),
    next: null,
  })),

  handle(ops.readDirectory, async ({ db }) => {
    const [people, groups, defaults] = await Promise.all([
      People(db)
        .find({}, { ...namingProperties, state: 1, pastNames: 1, preferences: 1 })
        .lean(),
      Groups(db).find({}, { name: 1, pastNames: 1 }).lean(),
      // Not from the cache: whoever asks may have heard of a change before this instance has.
      loadPreferenceDefaults(db),
    ]);
    const usual = defaults.values.timeZone;
    const zones = people.map((person) => [person._id, preferencesUnder(defaults, person).timeZone]);
    return {
      people: people.map((person) => {
        const { _id: id, login, name, email, state } = person;
        return { id, login, name, email, state, masked: maskOf(person) };
      }),
      groups: groups.map(({ _id, name }) => ({ id: _id, name })),
      pastNames: [...people, ...groups].flatMap(({ _id, pastNames = [] }) =>
        pastNames.map((past) => ({ ...past, id: _id })),
      ),
      timeZones: { usual, others: Object.fromEntries(zones.filter(([, zone]) => zone !== usual)) },
    };
  }),
];
