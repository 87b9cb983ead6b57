import { differences, events, type OutputOf, type ops, type RequestFacts, unauthenticated } from "@lacewing/contracts";
import { newId, type Transaction } from "@lacewing/service";
import type { Admitted } from "../chain/run-chain.ts";
import type { Needs } from "../needs.ts";
import { findById, type Person } from "../people/person-model.ts";
import { type Credential, Credentials } from "./credentials.ts";
import { hashOf, newSecret } from "./secrets.ts";

type Session = OutputOf<typeof ops.signIn>;
type Origin = Pick<Credential, "handler" | "userAgent" | "restriction" | "providerSession"> & { address?: string };

const DAY_MS = 24 * 3_600_000;
const CHOOSE_PASSWORD_MS = 30 * 60_000;

export function announceSignIn({ emit }: Transaction, { _id: id, login }: Person, { address, handler }: Origin): void {
  const changes = differences({}, { address, handler });
  emit(events.sessionStarted, id, { actor: id, action: "signedIn", id, name: login, changes });
}

export async function startSession(
  { db, settings }: Needs,
  transaction: Transaction,
  person: Person,
  origin: Origin,
): Promise<Session> {
  const { address = "", ...details } = origin;
  const token = newSecret("session");
  const isTemporary = origin.restriction === "newPassword";
  const createdAt = new Date().toISOString();
  const expiresAt = new Date(Date.now() + (isTemporary ? CHOOSE_PASSWORD_MS : settings.sessionDays * DAY_MS));
  await Credentials(db).insertOne(
    {
      _id: newId(),
      kind: "session",
      hash: hashOf(token),
      person: person._id,
      name: address,
      createdAt,
      expiresAt,
      ...details,
    },
    { session: transaction.session },
  );
  announceSignIn(transaction, person, origin);
  return { token, expiresAt: expiresAt.toISOString(), ...(isTemporary && { mustChangePassword: true }) };
}

/** `asChecked` is the account before the chain ran: its password may have been changed since. */
export function startAdmittedSession(
  needs: Needs,
  { person, step, answer }: Admitted,
  { address, headers }: RequestFacts,
  asChecked: Person = person,
): Promise<Session> {
  const terms = "user" in answer ? { providerSession: answer.providerSession } : { restriction: answer.restriction };
  const origin = { ...terms, address, handler: step.name, userAgent: headers["user-agent"]?.slice(0, 300) };
  return needs.transact(async (transaction) => {
    const now = await findById(needs.db, person._id, transaction.session);
    if (now?.state !== "active" || now.passwordHash !== asChecked.passwordHash) throw unauthenticated("signInFailed");
    return startSession(needs, transaction, now, origin);
  });
}
