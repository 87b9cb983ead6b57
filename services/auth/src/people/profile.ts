import { invalid, type OutputOf, ops, preferenceNames, refused } from "@lacewing/contracts";
import { type Handler, handle, idOf } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { Credentials } from "../sessions/credentials.ts";
import { hashPassword, verifyPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { throttleAttempt } from "../sessions/throttle.ts";
import { getPerson, type Person } from "./person-model.ts";
import { preferencesOf, withChoices } from "./preferences.ts";
import { presentPerson } from "./present-person.ts";
import { storePerson } from "./store-person.ts";
import { withZoneSpelt } from "./time-zone-spelling.ts";

async function presentProfile(needs: Needs, person: Person): Promise<OutputOf<typeof ops.getProfile>> {
  return {
    ...(await presentPerson(needs, person)),
    preferences: await preferencesOf(needs, person),
    chosen: withZoneSpelt(person.preferences),
    locked: (await needs.preferenceDefaults()).locked,
    hasPassword: Boolean(person.passwordHash),
  };
}

async function checkCurrentPassword(needs: Needs, account: string, typed: string | undefined, address: string) {
  if (typed === undefined) throw invalid("required", { field: "currentPassword" });
  await throttleAttempt(needs, { account, address }, async () => {
    const { passwordHash } = await getPerson(needs.db, account);
    if (!(await verifyPassword(passwordHash, typed))) throw refused("wrongPassword", { field: "currentPassword" });
  });
}

export const profileHandlers: Handler<Needs>[] = [
  handle(ops.getProfile, async (needs, caller) => presentProfile(needs, await getPerson(needs.db, idOf(caller)))),

  handle(ops.updateProfile, async (needs, caller, { name, ...given }) => {
    const preferences = withZoneSpelt(given);
    const { locked, values } = await needs.preferenceDefaults();
    const isOverruled = (name: (typeof preferenceNames)[number]): boolean =>
      locked.includes(name) && (preferences[name] ?? values[name]) !== values[name];
    const field = preferenceNames.find(isOverruled);
    if (field) throw refused("preferenceLocked", { field });
    const stored = await needs.transact(async (transaction) => {
      const before = await getPerson(needs.db, idOf(caller), transaction.session);
      const after = {
        ...before,
        name: name ?? before.name,
        preferences: withChoices(needs, before.preferences, preferences),
      };
      return storePerson(needs.db, transaction, caller.id, before, after);
    });
    return presentProfile(needs, stored);
  }),

  handle(
    ops.changePassword,
    async (needs, caller, { currentPassword, password }, { address = "", credential = "" }) => {
      const { db } = needs;
      const session = await Credentials(db).findOne({ _id: credential, kind: "session" }).lean();
      if (session?.restriction !== "newPassword")
        await checkCurrentPassword(needs, idOf(caller), currentPassword, address);
      const passwordHash = await hashPassword(password);
      return needs.transact(async (transaction) => {
        const before = await getPerson(db, idOf(caller), transaction.session);
        const after = await storePerson(db, transaction, caller.id, before, { ...before, passwordHash });
        return startSession(needs, transaction, after, { address, userAgent: session?.userAgent });
      });
    },
  ),
];
