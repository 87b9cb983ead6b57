import { events, nameKey, type OutputOf, ops, unauthenticated } from "@lacewing/contracts";
import { type Database, type Handler, handle, idOf, newId, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { findById, findByName, type Person } from "../people/person-model.ts";
import { Credentials } from "./credentials.ts";
import { verifyPassword } from "./passwords.ts";
import { hashOf, newSecret } from "./secrets.ts";
import { checkThrottle, countFailure, forgetFailures } from "./throttle.ts";

const SESSION_MS = 30 * 24 * 3_600_000;

export async function startSession(
  db: Database,
  { session, emit }: Transaction,
  { _id: person, login }: Person,
  address = "",
): Promise<OutputOf<typeof ops.signIn>> {
  const token = newSecret("lws");
  const [createdAt, expiresAt] = [new Date().toISOString(), new Date(Date.now() + SESSION_MS)];
  await Credentials(db).insertOne(
    { _id: newId(), kind: "session", hash: hashOf(token), person, name: address, createdAt, expiresAt },
    { session },
  );
  const changes = [{ field: "address", from: null, to: address }];
  emit(events.sessionStarted, person, { actor: person, action: "signedIn", id: person, name: login, changes });
  return { token, expiresAt: expiresAt.toISOString() };
}

/** The active person with this name and password. Attempts on one account take turns, so that each is counted. */
export async function checkPassword(
  { db, queue }: Needs,
  loginOrAddress: string,
  password: string,
  address = "",
): Promise<Person | undefined> {
  const person = await findByName(db, loginOrAddress);
  const attempt = { account: person?._id ?? nameKey(loginOrAddress), address };
  return queue(`sign-in ${attempt.account}`, async () => {
    await checkThrottle(db, attempt);
    if ((await verifyPassword(person?.passwordHash, password)) && person?.state === "active") {
      await forgetFailures(db, attempt);
      return person;
    }
    await countFailure(db, attempt);
    return undefined;
  });
}

export const signInHandlers: Handler<Needs>[] = [
  handle(ops.signIn, async (needs, _caller, { login, email, password }, { address }) => {
    const checked = await checkPassword(needs, login || email || "", password, address);
    if (!checked) throw unauthenticated("signInFailed");
    return needs.transact(async (transaction) => {
      // The password may have been changed while it was being checked.
      const person = await findById(needs.db, checked._id, transaction.session);
      if (person?.passwordHash !== checked.passwordHash) throw unauthenticated("signInFailed");
      return startSession(needs.db, transaction, person, address);
    });
  }),

  handle(ops.signOut, ({ db, transact }, caller, _input, { credential = "" }) =>
    transact(async ({ session, emit }) => {
      const id = idOf(caller);
      const { deletedCount } = await Credentials(db).deleteOne({ _id: credential, kind: "session" }, { session });
      if (deletedCount > 0) {
        emit(events.sessionEnded, id, { actor: id, action: "signedOut", id, name: caller.login, changes: [] });
      }
      return {};
    }),
  ),
];
