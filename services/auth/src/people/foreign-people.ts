import { email, type ForeignPerson, limits, nameKey, ops } from "@lacewing/contracts";
import { type Database, type Handler, handle, type Transaction } from "@lacewing/service";
import { findGroup, newGroup, storeGroup } from "../groups/group-model.ts";
import type { Needs } from "../needs.ts";
import { freeLogin } from "./free-login.ts";
import { findByName, newPerson, People, type Person } from "./person-model.ts";
import { storePerson } from "./store-person.ts";

interface Ensured {
  id: string;
  created: boolean;
}

/**
 * Of those imported under one login, the person with this name. A mention without a name means the only one there
 * is, and the first name that turns up belongs to a person who had none.
 */
function sameAs(namesakes: Person[], name: string): Person | undefined {
  const [only] = namesakes.length === 1 ? namesakes : [];
  const exact = namesakes.find((person) => person.foreign?.name === name);
  return exact ?? (name === "" || only?.foreign?.name === "" ? only : undefined);
}

/**
 * An address names one person, who may already have an account here. A bare login never means a local account:
 * another tracker's `admin` is not this site's.
 */
async function ensurePerson(db: Database, transaction: Transaction, given: ForeignPerson): Promise<Ensured> {
  const { session } = transaction;
  const name = given.name.replace(/\s+/g, " ").trim().slice(0, limits.name);
  const foreign = { login: nameKey(given.login), name: nameKey(name) };
  const address = email.safeParse(given.login).data ?? null;
  const namesakes = await People(db).find({ "foreign.login": foreign.login }, null, { session }).lean();
  const known = address ? (namesakes[0] ?? (await findByName(db, address, session))) : sameAs(namesakes, foreign.name);

  if (known) {
    if (name && known.foreign?.name === "") {
      const shown = known.state === "imported" ? name : known.name;
      await storePerson(db, transaction, null, known, { ...known, name: shown, foreign });
    }
    return { id: known._id, created: false };
  }
  const login = await freeLogin(db, transaction, given.login.trim() || name);
  const person = newPerson({ login, name, email: address, state: "imported", foreign });
  await storePerson(db, transaction, null, null, person);
  return { id: person._id, created: true };
}

async function ensureGroup(db: Database, transaction: Transaction, name: string): Promise<Ensured> {
  const known = await findGroup(db, name, transaction.session);
  const group = known ?? (await storeGroup(db, transaction, null, null, newGroup(name)));
  return { id: group._id, created: !known };
}

/** Ends a dry run's transaction, so that nothing of it is kept. */
class DryRun extends Error {
  constructor(readonly result: { people: Ensured[]; groups: Ensured[] }) {
    super("A dry run is never committed");
  }
}

export const foreignPeopleHandlers: Handler<Needs>[] = [
  handle(ops.ensurePeople, ({ db, transact, queue }, _caller, input) =>
    queue("foreign people", () =>
      transact(async (transaction) => {
        const [people, groups]: [Ensured[], Ensured[]] = [[], []];
        for (const person of input.people) people.push(await ensurePerson(db, transaction, person));
        for (const name of input.groups) groups.push(await ensureGroup(db, transaction, name));
        if (input.dryRun) throw new DryRun({ people, groups });
        return { people, groups };
      }).catch((error: unknown) => {
        if (error instanceof DryRun) return error.result;
        throw error;
      }),
    ),
  ),
];
