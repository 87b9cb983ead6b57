// Mail that someone asks for without signing in. Notifications answers each event by asking for a secret and mailing it.
import { type ConfigurationChange, differences, events } from "@lacewing/contracts";
import type { Call } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import type { Person } from "../people/person-model.ts";

/** The `changes` of such an event: from where it was asked for, and in which language. */
export function originOf({ address = "", language }: Call): ConfigurationChange["changes"] {
  return differences({}, { address, language });
}

/** Someone who is to sign in through another system has the same state, and must not gain a password here. */
export function hasOpenInvitation(person: Person | null): boolean {
  return person?.state === "invited" && person.wasInvited === true;
}

/** The links of earlier invitations stay good, so a stranger who asks takes nothing away. */
export async function inviteAgain({ transact }: Needs, { _id: id, login }: Person, call: Call): Promise<void> {
  const request = { actor: null, action: "invitedAgain", id, name: login, changes: originOf(call) };
  await transact(async ({ emit }) => emit(events.personInvited, id, request));
}
