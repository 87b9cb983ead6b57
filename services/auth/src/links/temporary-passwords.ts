import { randomInt } from "node:crypto";
import { events, nameKey, notFound, ops } from "@lacewing/contracts";
import { type Database, type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { findById, findByName, type Person } from "../people/person-model.ts";
import { preferencesOf } from "../people/preferences.ts";
import { hashOf } from "../sessions/secrets.ts";
import { allowTemporaryAttempts, mayMail } from "../sessions/throttle.ts";
import { inMinutes, Links } from "./one-time-links.ts";
import { repeatRegistration } from "./registrations.ts";
import { hasOpenInvitation, inviteAgain, originOf } from "./visitors-requests.ts";

const MINUTES = 60;
/** Without those that are easily taken for another. Twenty of them hold 99 bits. */
const LETTERS = "abcdefghjkmnpqrstuvwxyz23456789";

function newTemporaryPassword(): string {
  const group = (): string => Array.from({ length: 5 }, () => LETTERS[randomInt(LETTERS.length)]).join("");
  return Array.from({ length: 4 }, group).join("-");
}

export function looksTemporary(password: string): boolean {
  return /^[a-z\d]{5}(-[a-z\d]{5}){3}$/.test(password.trim());
}

/** Someone who signs in elsewhere must not gain a password here that outlives their account there. */
const isServed = (person: Person | null): person is Person & { email: string } =>
  person?.state === "active" && Boolean(person.passwordHash && person.email);

/** True once for each that was mailed. */
export async function useTemporaryPassword(db: Database, person: string, password: string): Promise<boolean> {
  const mailed = { _id: hashOf(password.trim()), purpose: "temporaryPassword", person } as const;
  return (await Links(db).deleteOne({ ...mailed, expiresAt: { $gt: new Date() } })).deletedCount > 0;
}

export const temporaryPasswordHandlers: Handler<Needs>[] = [
  handle(ops.requestTemporaryPassword, async (needs, _caller, { login }, call) => {
    const { db, chain, transact } = needs;
    if (!chain.has("TmpLogin")) throw notFound("temporaryPasswordsAreOff");
    const person = await findByName(db, login);
    if (!(await mayMail(db, call.address ?? "", person?._id ?? nameKey(login)))) return {};
    if (!person || person.state === "imported") await repeatRegistration(needs, person?.email ?? login, call);
    else if (hasOpenInvitation(person)) await inviteAgain(needs, person, call);
    else if (isServed(person)) {
      const { _id: id, login: name } = person;
      const request = { actor: null, action: "forgotPassword", id, name, changes: originOf(call) };
      await transact(async ({ emit }) => emit(events.passwordForgotten, id, request));
    }
    return {};
  }),

  handle(ops.issueTemporaryPassword, async (needs, _caller, input) => {
    const { db } = needs;
    const person = await findById(db, input.person);
    if (!isServed(person)) throw notFound("noSuchPerson", { value: input.person });
    const { _id, login, name, email } = person;
    const secret = newTemporaryPassword();
    const expiresAt = inMinutes(MINUTES);
    await Links(db).insertOne({ _id: hashOf(secret), purpose: "temporaryPassword", person: _id, expiresAt });
    await allowTemporaryAttempts(db, _id);
    return { secret, minutes: MINUTES, login, name, email, language: (await preferencesOf(needs, person)).language };
  }),
];
