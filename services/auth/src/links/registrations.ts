import { events, invalid, login as loginForm, nameKey, notFound, ops } from "@lacewing/contracts";
import { defineModel, type Handler, handle, newId } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { findByName, newPerson, type Person } from "../people/person-model.ts";
import { storePerson } from "../people/store-person.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { mayMail } from "../sessions/throttle.ts";
import { getLink, inMinutes, issueCode, LINK_DAYS, linkKinds } from "./one-time-links.ts";

/** Only the address: the name and the password are chosen by whoever proves to own it. */
export const Registrations = defineModel<{ _id: string; email: string; expiresAt: Date }>("registrations", {
  _id: String,
  email: String,
  expiresAt: Date,
});

/** An imported person's address is free for its owner to claim. */
const isTaken = (person: Person | null): boolean => person !== null && person.state !== "imported";

/** The address of a registration that can still become an account. */
export async function registeredAddress({ db, settings }: Needs, id: string | null, session?: ClientSession) {
  const registration = await Registrations(db).findById(id, null, { session }).lean();
  if (!registration || !settings.selfRegistration || isTaken(await findByName(db, registration.email, session))) {
    throw notFound("registrationUsed");
  }
  return registration.email;
}

export const registrationHandlers: Handler<Needs>[] = [
  handle(ops.register, async ({ db, settings, transact }, _caller, { email }, { address = "" }) => {
    if (!settings.selfRegistration) throw notFound("registrationIsOff");
    if (!loginForm.safeParse(email).success) throw invalid("emailForm", { field: "email" });
    if (!(await mayMail(db, address, nameKey(email))) || isTaken(await findByName(db, email))) return {};
    return transact(async ({ session, emit }) => {
      const id = newId();
      await Registrations(db).insertOne({ _id: id, email, expiresAt: inMinutes(LINK_DAYS * 24 * 60) }, { session });
      const changes = [{ field: "address", from: null, to: address }];
      emit(events.registrationRequested, id, { actor: null, action: "requested", id, name: email, changes });
      return {};
    });
  }),

  handle(ops.issueRegistrationCode, async (needs, _caller, { registration }) => {
    const email = await registeredAddress(needs, registration);
    const secret = await issueCode(needs.db, "registration", registration);
    return { secret, minutes: linkKinds.registration.minutes, login: email, name: email, email };
  }),

  handle(ops.confirmRegistration, async (needs, _caller, { code, name, password }, { address }) => {
    const { db } = needs;
    const link = await getLink(db, "registration", code);
    const passwordHash = await hashPassword(password);
    return needs.transact(async (transaction) => {
      const email = await registeredAddress(needs, link.person, transaction.session);
      await Registrations(db).deleteOne({ _id: link.person }, { session: transaction.session });
      const imported = await findByName(db, email, transaction.session);
      // A login of their own choosing could be the name by which a directory will one day send someone else.
      const given = { login: email, ...imported, email, name: name ?? imported?.name, passwordHash };
      const person = newPerson({ ...given, state: "active" });
      return startSession(needs, transaction, await storePerson(db, transaction, person._id, imported, person), {
        address,
      });
    });
  }),
];
