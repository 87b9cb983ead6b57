import { conflict, differences, events, nameKey, refused, withPastName } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Links } from "../links/one-time-links.ts";
import { Credentials } from "../sessions/credentials.ts";
import { unlock } from "../sessions/throttle.ts";
import { maskOf, namingProperties } from "./masked-names.ts";
import { namesOf, People, type Person } from "./person-model.ts";

function audited(person: Person | null): object {
  if (!person) return {};
  const { login, name, email, state, role, administrator, productRoles, groups, preferences, ties, signsInOutside } =
    person;
  return { login, name, email, state, role, administrator, productRoles, groups, ties, signsInOutside, ...preferences };
}

const canAdminister = (person: Person | null): boolean => person?.administrator === true && person.state === "active";

async function checkNamesAreFree(db: Database, { session }: Transaction, person: Person): Promise<void> {
  const other = await People(db)
    .findOne({ names: { $in: person.names }, _id: { $ne: person._id } }, null, { session })
    .lean();
  if (!other) return;
  const field = other.names.includes(nameKey(person.login)) ? "login" : "email";
  throw conflict("nameTaken", { field, value: person[field] ?? "" });
}

/** Whatever is assigned to a masked login would otherwise go to the person who took it as their own. */
async function checkIsNobodysMask(db: Database, { session }: Transaction, { login }: Person): Promise<void> {
  const ending = /-([0-9a-f]{6})$/.exec(nameKey(login))?.[1];
  if (!ending) return;
  const candidates = await People(db)
    .find({ _id: { $regex: `${ending}$` } }, namingProperties, { session })
    .lean();
  const isTaken = candidates.some(
    (other) => nameKey(maskOf(other)?.login ?? "") === nameKey(login) && other.login !== login,
  );
  if (isTaken) throw conflict("nameTaken", { field: "login", value: login });
}

async function checkAnotherAdministrator(db: Database, { session }: Transaction, leaving: Person): Promise<void> {
  // Writing to the others makes two administrators who demote each other at once conflict.
  const others = await People(db).collection.updateMany(
    { administrator: true, state: "active", login: { $ne: leaving.login } },
    { $currentDate: { reliedOnAt: true } },
    { session },
  );
  if (others.matchedCount === 0) throw refused("lastAdministrator");
}

/** The one way to write a person: it keeps names unique, ends what the change outdates, and records the event. */
export async function storePerson(
  db: Database,
  transaction: Transaction,
  actor: string | null,
  before: Person | null,
  changed: Person,
): Promise<Person> {
  const { session } = transaction;
  const names = namesOf(changed);
  const givenUp = before ? namesOf(before).filter((name) => !names.includes(name)) : [];
  const after = givenUp.reduce(withPastName<Person>, { ...changed, names });
  const changes = differences(audited(before), audited(after));
  const newPassword = after.passwordHash !== (before?.passwordHash ?? null);
  if (newPassword) changes.push({ field: "password", from: null, to: null });
  if (before && changes.length === 0 && before.foreign === after.foreign) return before;

  await checkNamesAreFree(db, transaction, after);
  if (after.login !== before?.login) await checkIsNobodysMask(db, transaction, after);
  if (before && canAdminister(before) && !canAdminister(after))
    await checkAnotherAdministrator(db, transaction, before);
  await People(db).replaceOne({ _id: after._id }, after, { session, upsert: true, strict: false });

  // The wrong guesses were at a password that is gone.
  if (before && newPassword) await unlock(db, after._id, session);
  const shutOut = newPassword || after.state === "disabled";
  if (before && shutOut) await Credentials(db).deleteMany({ person: after._id, kind: "session" }, { session });
  if (before && (shutOut || after.email !== before.email))
    await Links(db).deleteMany({ person: after._id }, { session });

  const action = before ? "changed" : "created";
  transaction.emit(events.personChanged, after._id, { actor, action, id: after._id, name: after.login, changes });
  return after;
}
