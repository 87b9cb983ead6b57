import { isProblem, notFound, ops } from "@lacewing/contracts";
import { type Database, type Handler, handle, StartError, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { findByName, newPerson, People, type Person } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { getLink, issueLink, Links } from "./one-time-links.ts";

async function hasAdministrator(db: Database): Promise<boolean> {
  return Boolean(await People(db).exists({ administrator: true }));
}

async function storeFirstAdministrator(
  db: Database,
  transaction: Transaction,
  given: Pick<Person, "login" | "email" | "passwordHash"> & { name?: string },
): Promise<Person> {
  const { session } = transaction;
  await Links(db).deleteMany({ purpose: "setup" }, { session });
  // An import that ran first may have brought them already.
  const namesake = await findByName(db, given.email ?? "", session);
  const imported = namesake?.state === "imported" ? namesake : null;
  const standing = { state: "active", administrator: true, role: "manager" } as const;
  return storePerson(db, transaction, null, imported, newPerson({ ...imported, ...given, ...standing }));
}

/** Creates the account that the settings name, when the site has no administrator yet. */
export async function ensureAdministrator({ db, settings, transact }: Needs): Promise<void> {
  const { adminEmail: email, adminPassword } = settings;
  if (!email || !adminPassword || (await hasAdministrator(db))) return;
  const login = (await findByName(db, "admin")) ? email : "admin";
  const passwordHash = await hashPassword(adminPassword);
  try {
    await transact((transaction) => storeFirstAdministrator(db, transaction, { login, email, passwordHash }));
  } catch (error) {
    if (!isProblem(error, 409)) throw error;
    // Another instance may have been quicker.
    if (!(await hasAdministrator(db))) throw new StartError(`LACEWING_ADMIN_EMAIL is taken: ${email} has an account.`);
  }
}

export const setupHandlers: Handler<Needs>[] = [
  handle(ops.issueSetupLink, async (needs) => {
    await Links(needs.db).deleteMany({ purpose: "setup" });
    return { url: (await hasAdministrator(needs.db)) ? null : await issueLink(needs, "setup", null) };
  }),

  handle(ops.createAdministrator, async (needs, _caller, { code, password, ...given }, { address }) => {
    const { db, transact } = needs;
    await getLink(db, "setup", code);
    const passwordHash = await hashPassword(password);
    return transact(async (transaction) => {
      await getLink(db, "setup", code, transaction.session);
      if (await hasAdministrator(db)) throw notFound("setupLinkUsed");
      const person = await storeFirstAdministrator(db, transaction, { ...given, passwordHash });
      return startSession(needs, transaction, person, { address });
    });
  }),
];
