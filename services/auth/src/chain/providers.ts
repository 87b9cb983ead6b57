import { invalid, notFound, ops, unauthenticated } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { People } from "../people/person-model.ts";
import type { Credential } from "../sessions/credentials.ts";
import { endSessions } from "../sessions/end-sessions.ts";
import { startAdmittedSession } from "../sessions/start-session.ts";
import { tieOf } from "./final-check.ts";
import type { Step } from "./load-chain.ts";
import { refusalOf, runChain } from "./run-chain.ts";
import type { Provider } from "./sign-in-handler.ts";

function findProvider({ chain }: Needs, name: string | undefined): (Step & { provider: Provider }) | undefined {
  const step = chain.steps.find((each) => each.name === name);
  return step?.handler.provider && { ...step, provider: step.handler.provider };
}

/** Undefined for a session that no provider began, and when the provider is down: signing out here still works. */
export async function providerSignOutUrl(needs: Needs, ended: Credential): Promise<string | undefined> {
  const step = findProvider(needs, ended.handler);
  if (!step || !ended.providerSession) return undefined;
  return step.provider.signOutUrl(ended.providerSession).catch((error: unknown) => {
    step.log.error({ reason: String(error) }, "The provider's own session could not be ended");
    return undefined;
  });
}

export const providerHandlers: Handler<Needs>[] = [
  handle(ops.beginProviderSignIn, async (needs, _caller, input) => {
    const step = findProvider(needs, input.provider);
    if (!step) throw notFound("noSuchPage");
    return step.provider.begin().catch((error: unknown) => {
      step.log.error({ reason: String(error) }, "The provider cannot be reached");
      throw unauthenticated("handlerUnavailable", { handler: step.provider.label });
    });
  }),

  handle(ops.finishProviderSignIn, async (needs, _caller, { request, ...callback }) => {
    const outcome = await runChain(needs, request, { callback });
    if (!outcome.admitted) throw refusalOf(outcome);
    return startAdmittedSession(needs, outcome.admitted, request);
  }),

  handle(ops.endProviderSessions, async (needs, _caller, input) => {
    const step = findProvider(needs, input.provider);
    if (!step) throw notFound("noSuchPage");
    const { session, subject = "" } = await step.provider.readLogout(input.token).catch((error: unknown) => {
      step.log.warn({ reason: String(error) }, "A logout token was refused");
      throw invalid("badRequest");
    });
    const whose = session
      ? { "providerSession.id": session }
      : { person: { $in: await People(needs.db).distinct("_id", { ties: tieOf(step.name, subject) }) } };
    await endSessions(needs, null, { handler: step.name, ...whose });
    return {};
  }),
];
