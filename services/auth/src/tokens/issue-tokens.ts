import { type Caller, notFound, ops, type SignedIn, unauthenticated, visitor } from "@lacewing/contracts";
import { type Handler, handle, signCallerToken } from "@lacewing/service";
import { Groups } from "../groups/group-model.ts";
import { standingOf } from "../groups/standing.ts";
import type { Needs } from "../needs.ts";
import { findById, type Person } from "../people/person-model.ts";
import { preferencesOf } from "../people/preferences.ts";
import { findCredential, type Terms, termsOf } from "../sessions/credentials.ts";

const FRESH_MS = 60_000;
/** Longer than a token stays fresh, for slow calls and clocks that differ. */
const LIFE_SECONDS = 300;
/** An import is one command, and may run for hours. */
const OPERATOR_LIFE_SECONDS = 24 * 3_600;

export async function identityOf(needs: Needs, person: Person, terms: Terms = {}): Promise<Omit<SignedIn, "proof">> {
  const { _id: id, login, name, email } = person;
  const preferences = await preferencesOf(needs, person);
  const { credential, restriction, until = Number.POSITIVE_INFINITY } = terms;
  const { theme: _theme, skin: _skin, ...locale } = preferences;
  const caller: Caller = { id, login, name, email, ...locale, ...(await standingOf(needs.db, person)) };
  const token = await signCallerToken({ caller, credential, restriction }, needs.signingKey.privateKey, LIFE_SECONDS);
  return { caller, token, preferences, restriction, freshUntil: Math.min(Date.now() + FRESH_MS, until) };
}

export const tokenHandlers: Handler<Needs>[] = [
  handle(ops.readVerificationKey, async ({ signingKey }) => ({ publicKey: signingKey.publicKey })),

  handle(ops.identify, async (needs, _caller, { secret }) => {
    const credential = await findCredential(needs.db, "session", secret);
    const person = credential && (await findById(needs.db, credential.person));
    if (!credential || person?.state !== "active") throw unauthenticated("badCredentials");
    return { ...(await identityOf(needs, person, termsOf(credential))), proof: "session" as const };
  }),

  handle(ops.actFor, async (needs, _caller, input) => {
    const person = await findById(needs.db, input.person);
    if (person?.state !== "active") throw notFound("noSuchPerson", { value: input.person });
    return identityOf(needs, person);
  }),

  handle(ops.actAsOperator, async ({ db, signingKey }) => {
    const groups = await Groups(db).distinct("_id");
    const named = { id: "operator", login: "operator", name: "operator" };
    const caller: Caller = { ...visitor, ...named, administrator: true, role: "manager", groups };
    const token = await signCallerToken({ caller }, signingKey.privateKey, OPERATOR_LIFE_SECONDS);
    return { caller, token, freshUntil: Date.now() + OPERATOR_LIFE_SECONDS * 1_000 };
  }),
];
