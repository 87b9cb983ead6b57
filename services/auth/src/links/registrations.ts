import { events, invalid, login as loginForm, nameKey, notFound, ops } from "@lacewing/contracts";
import { type Call, defineModel, type Handler, handle, newId } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { findByName, newPerson, type Person } from "../people/person-model.ts";
import { preferencesOf } from "../people/preferences.ts";
import { storePerson } from "../people/store-person.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { mayMail } from "../sessions/throttle.ts";
import { getLink, inMinutes, issueCode, LINK_DAYS, linkKinds } from "./one-time-links.ts";
import { hasOpenInvitation, inviteAgain, originOf } from "./visitors-requests.ts";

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

async function startRegistration({ db, transact }: Needs, email: string, call: Call): Promise<void> {
  await transact(async ({ session, emit }) => {
    const id = newId();
    await Registrations(db).insertOne({ _id: id, email, expiresAt: inMinutes(LINK_DAYS * 24 * 60) }, { session });
    emit(events.registrationRequested, id, {
      actor: null,
      action: "requested",
      id,
      name: email,
      changes: originOf(call),
    });
  });
}

/** Mails a new link to an address that has been registered and not confirmed. For any other it does nothing. */
export async function repeatRegistration(needs: Needs, address: string, call: Call): Promise<void> {
  if (!needs.settings.selfRegistration) return;
  const begun = await Registrations(needs.db)
    .findOne({ email: address })
    .collation({ locale: "en", strength: 2 })
    .lean();
  if (begun) await startRegistration(needs, begun.email, call);
}

export const registrationHandlers: Handler<Needs>[] = [
  handle(ops.register, async (needs, _caller, { email }, call) => {
    const { db, settings } = needs;
    if (!settings.selfRegistration) throw notFound("registrationIsOff");
    if (!loginForm.safeParse(email).success) throw invalid("emailForm", { field: "email" });
    const person = await findByName(db, email);
    // An invitation counts towards one limit, on whichever page it is asked for.
    const invited = hasOpenInvitation(person) ? person : null;
    if (!(await mayMail(db, call.address ?? "", invited?._id ?? nameKey(email)))) return {};
    if (invited) await inviteAgain(needs, invited, call);
    else if (!isTaken(person)) await startRegistration(needs, email, call);
    return {};
  }),

  handle(ops.issueRegistrationCode, async (needs, _caller, { registration }) => {
    const email = await registeredAddress(needs, registration);
    const secret = await issueCode(needs.db, "registration", registration);
    const imported = await findByName(needs.db, email);
    const { language } = imported ? await preferencesOf(needs, imported) : (await needs.preferenceDefaults()).values;
    return { secret, minutes: linkKinds.registration.minutes, login: email, name: email, email, language };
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
