import { invalid, isTimeZone, type OutputOf, ops, refused } from "@lacewing/contracts";
import { type Handler, handle, idOf } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { checkPassword, startSession } from "../sessions/sign-in.ts";
import { getPerson, type Person } from "./person-model.ts";
import { presentPerson } from "./present-person.ts";
import { storePerson } from "./store-person.ts";

async function presentProfile(needs: Needs, person: Person): Promise<OutputOf<typeof ops.getProfile>> {
  return { ...(await presentPerson(needs, person)), preferences: person.preferences };
}

export const profileHandlers: Handler<Needs>[] = [
  handle(ops.getProfile, async (needs, caller) => presentProfile(needs, await getPerson(needs.db, idOf(caller)))),

  handle(ops.updateProfile, async (needs, caller, { name, ...preferences }) => {
    const { languages } = needs.settings;
    if (preferences.timeZone !== undefined && !isTimeZone(preferences.timeZone)) {
      throw invalid("noSuchTimeZone", { field: "timeZone", value: preferences.timeZone });
    }
    if (typeof preferences.language === "string" && !languages.includes(preferences.language)) {
      throw invalid("notOneOf", { field: "language", values: languages.join(", ") });
    }
    const stored = await needs.transact(async (transaction) => {
      const before = await getPerson(needs.db, idOf(caller), transaction.session);
      const after = { ...before, name: name ?? before.name, preferences: { ...before.preferences, ...preferences } };
      return storePerson(needs.db, transaction, caller.id, before, after);
    });
    return presentProfile(needs, stored);
  }),

  handle(ops.changePassword, async (needs, caller, { currentPassword, password }, { address }) => {
    if (!(await checkPassword(needs, caller.login, currentPassword, address))) {
      throw refused("wrongPassword", { field: "currentPassword" });
    }
    const passwordHash = await hashPassword(password);
    return needs.transact(async (transaction) => {
      const before = await getPerson(needs.db, idOf(caller), transaction.session);
      const after = await storePerson(needs.db, transaction, caller.id, before, { ...before, passwordHash });
      return startSession(needs.db, transaction, after, address);
    });
  }),
];
