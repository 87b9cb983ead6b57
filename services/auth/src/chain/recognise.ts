import { ops, type SignedIn, type SignInWays } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { identityOf } from "../tokens/issue-tokens.ts";
import type { Step } from "./load-chain.ts";
import { runChain } from "./run-chain.ts";
import { recordSighting } from "./sightings.ts";
import type { Offered } from "./sign-in-handler.ts";

function waysOf({ chain, settings }: Needs): SignInWays {
  const reads = chain.steps.flatMap((step) => step.reads);
  return {
    password: reads.includes("credentials") || reads.includes("request"),
    temporaryPassword: chain.has("TmpLogin"),
    registration: settings.selfRegistration,
    providers: chain.steps.flatMap(({ name, handler }) =>
      handler.provider ? { name, label: handler.provider.label } : [],
    ),
    watched: {
      anything: reads.includes("request"),
      address: reads.includes("address"),
      headers: reads.flatMap((part) => /^header:(.+)/.exec(part)?.[1]?.toLowerCase() ?? []),
    },
  };
}

/** A token counts as the proof only for a handler that cannot have gone by anything that a browser sends unasked. */
function proofOf({ reads }: Step, { accessKey }: Offered): SignedIn["proof"] {
  if (reads.some((part) => part === "request" || part === "address" || part.startsWith("header:"))) return "request";
  return accessKey === undefined ? "bearer" : "accessKey";
}

export const recognitionHandlers: Handler<Needs>[] = [
  handle(ops.readSignInWays, async (needs) => waysOf(needs)),

  handle(ops.recognise, async (needs, _caller, { request, ...offered }) => {
    const { admitted, failures, reusable } = await runChain(needs, request, offered);
    if (!admitted) return { identity: null, failures: failures.map(({ data }) => data), reusable };
    const { person, step, answer } = admitted;
    if ("user" in answer) await recordSighting(needs, admitted, request.address);
    const terms = "user" in answer ? { until: answer.until } : answer;
    const identity = { ...(await identityOf(needs, person, terms)), proof: proofOf(step, offered) };
    return { identity, failures: [], reusable };
  }),
];
