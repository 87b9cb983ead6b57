import { type Caller, conflict, events, invalid, notFound, ops } from "@lacewing/contracts";
import { type Database, type Handler, handle, type Transaction } from "@lacewing/service";
import { checkHolds } from "../groups/delegation.ts";
import { standingOf } from "../groups/standing.ts";
import type { Needs } from "../needs.ts";
import { getPerson, People, type Person } from "../people/person-model.ts";
import { preferencesOf } from "../people/preferences.ts";
import { presentPerson } from "../people/present-person.ts";
import { storePerson } from "../people/store-person.ts";
import { checkKeyMayGrant } from "../sessions/key-limits.ts";
import { hashPassword } from "../sessions/passwords.ts";
import { startSession } from "../sessions/start-session.ts";
import { getLink, issueLink, LINK_DAYS } from "./one-time-links.ts";
import { registeredAddress } from "./registrations.ts";

/** Notifications answers this event by asking for a link and mailing it. */
export async function invite(
  db: Database,
  { session, emit }: Transaction,
  caller: Caller,
  person: Person,
): Promise<Person> {
  const { _id: id, login } = person;
  await People(db).updateOne({ _id: id }, { wasInvited: true }, { session });
  emit(events.personInvited, id, { actor: caller.id, action: "invited", id, name: login, changes: [] });
  return { ...person, wasInvited: true };
}

export const invitationHandlers: Handler<Needs>[] = [
  handle(ops.inviteUser, async (needs, caller, { user, email }, { credential }) => {
    const invited = await needs.transact(async (transaction) => {
      const before = await getPerson(needs.db, user, transaction.session);
      const standing = await standingOf(needs.db, before);
      checkHolds(caller, standing);
      await checkKeyMayGrant(needs.db, credential, standing);
      if (before.state === "active" || before.state === "disabled") {
        throw conflict("cannotInvite", { state: before.state, name: before.name });
      }
      const after: Person = { ...before, email: email ?? before.email, state: "invited" };
      if (!after.email) throw invalid("required", { field: "email" });
      const stored = await storePerson(needs.db, transaction, caller.id, before, after);
      return invite(needs.db, transaction, caller, stored);
    });
    return presentPerson(needs, invited);
  }),

  handle(ops.issueInvitationLink, async (needs, _caller, input) => {
    const person = await getPerson(needs.db, input.person);
    if (person.state !== "invited") throw notFound("invitationUsed");
    const { language } = await preferencesOf(needs, person);
    return { url: await issueLink(needs, "invitation", person._id), days: LINK_DAYS, language };
  }),

  handle(ops.checkLink, async (needs, _caller, { purpose, code }) => {
    const { person } = await getLink(needs.db, purpose, code);
    if (purpose === "registration") return { login: await registeredAddress(needs, person) };
    const invited = person ? await getPerson(needs.db, person) : null;
    if (purpose === "invitation" && invited?.state !== "invited") throw notFound("invitationUsed");
    return { login: invited?.login ?? null };
  }),

  handle(ops.acceptInvitation, async (needs, _caller, { code, password }, { address }) => {
    const { db, transact } = needs;
    await getLink(db, "invitation", code);
    const passwordHash = await hashPassword(password);
    return transact(async (transaction) => {
      const link = await getLink(db, "invitation", code, transaction.session);
      const before = await getPerson(db, link.person ?? "", transaction.session);
      if (before.state !== "invited") throw notFound("invitationUsed");
      const after = await storePerson(db, transaction, before._id, before, {
        ...before,
        passwordHash,
        state: "active",
      });
      return startSession(needs, transaction, after, { address });
    });
  }),
];
