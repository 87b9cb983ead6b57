import { isProblem, notFound, type OutputOf, ops, pageOf, type RequestOf } from "@lacewing/contracts";
import { type Handler, handle, idOf } from "@lacewing/service";
import type { Step } from "../chain/load-chain.ts";
import { providerSignOutUrl } from "../chain/providers.ts";
import { type Admitted, refusalOf, runChain } from "../chain/run-chain.ts";
import { looksTemporary } from "../links/temporary-passwords.ts";
import type { Needs } from "../needs.ts";
import { findByName } from "../people/person-model.ts";
import { Credentials, unexpired } from "./credentials.ts";
import { endSessions } from "./end-sessions.ts";
import { startAdmittedSession } from "./start-session.ts";
import { throttleAttempt, throttleTemporaryAttempt } from "./throttle.ts";

/** As a directory compares names, so that no other spelling of one gets attempts of its own. */
const folded = (login: string): string =>
  login
    .normalize("NFKC")
    .replace(/[\s\p{C}]+/gu, "")
    .toLowerCase();

async function signIn(needs: Needs, input: RequestOf<typeof ops.signInFrom>): Promise<OutputOf<typeof ops.signIn>> {
  const { request, password } = input;
  const login = input.login || input.email || "";
  const typed = (await findByName(needs.db, login)) ?? (await findByName(needs.db, folded(login)));
  const attempt = { account: typed?._id ?? folded(login), address: request.address };
  async function check(steps: Step[]): Promise<Admitted> {
    const outcome = await runChain(needs, request, { credentials: { login, password } }, steps);
    if (!outcome.admitted) throw refusalOf(outcome);
    return outcome.admitted;
  }

  /** Someone who is locked out is the one who needs a temporary password. Nothing else is tried, and a miss says no more. */
  async function checkTemporary(lockedOut: unknown): Promise<Admitted> {
    if (!isProblem(lockedOut, 429) || !typed || !looksTemporary(password)) throw lockedOut;
    const steps = needs.chain.steps.filter(({ entry }) => entry.handler === "TmpLogin");
    return throttleTemporaryAttempt(needs, attempt, () => check(steps)).catch((error: unknown) => {
      throw isProblem(error, 401, 429) ? lockedOut : error;
    });
  }

  const admitted = await throttleAttempt(needs, attempt, () => check(needs.chain.steps)).catch(checkTemporary);
  return startAdmittedSession(needs, admitted, request, typed?._id === admitted.person._id ? typed : undefined);
}

export const signInHandlers: Handler<Needs>[] = [
  handle(ops.signInFrom, (needs, _caller, input) => signIn(needs, input)),

  handle(ops.signIn, (needs, _caller, input, { address = "" }) => {
    const request = { method: "POST", path: "/api/v1/sessions", headers: {}, address, fromTrustedProxy: false };
    return signIn(needs, { ...input, request });
  }),

  handle(ops.signOut, async (needs, caller, _input, { credential = "" }) => {
    const [ended] = await endSessions(needs, caller.id, { _id: credential });
    return { next: ended && (await providerSignOutUrl(needs, ended)) };
  }),

  handle(ops.listSessions, async ({ db }, caller, request, { credential }) => {
    const sessions = await Credentials(db)
      .find({ person: idOf(caller), kind: "session", ...unexpired() })
      .sort({ createdAt: -1 })
      .lean();
    const views = sessions.map(({ _id: id, name: address, userAgent = "", handler = null, createdAt, expiresAt }) => ({
      ...{ id, address, userAgent, handler, createdAt },
      expiresAt: expiresAt?.toISOString() ?? null,
      current: id === credential,
    }));
    return pageOf(views, request);
  }),

  handle(ops.revokeSession, async (needs, caller, { id }) => {
    const [ended] = await endSessions(needs, caller.id, { _id: id, person: idOf(caller) });
    if (!ended) throw notFound("noSuchSession");
    return {};
  }),
];
