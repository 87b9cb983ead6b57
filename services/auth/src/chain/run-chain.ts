import { isProblem, type Problem, type RequestFacts, unauthenticated } from "@lacewing/contracts";
import { withinTime } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import type { Person } from "../people/person-model.ts";
import { admit } from "./final-check.ts";
import { hostNameOf } from "./host-names.ts";
import type { Step } from "./load-chain.ts";
import type { Answer, Insider, Offered, Outsider, Readable } from "./sign-in-handler.ts";

export interface Admitted {
  person: Person;
  step: Step;
  answer: Insider | Outsider;
}

export interface Outcome {
  admitted?: Admitted;
  /** Why nobody was admitted, what says most first. */
  failures: Problem[];
  /** False when it hangs on more than the credentials and the watched parts of the request, or on a fault. */
  reusable: boolean;
}

/** An address or a header never stands in for a password that was typed, or for a provider's word. */
function isAsked({ name, reads }: Step, request: RequestFacts, offered: Offered): boolean {
  if (offered.callback) return offered.callback.provider === name && reads.includes("callback");
  return reads.some((part: Readable) => {
    if (part === "request") return true;
    if (part === "credentials" || part === "bearer" || part === "accessKey") return offered[part] !== undefined;
    if (part === "callback" || offered.credentials) return false;
    return part === "address" || Object.hasOwn(request.headers, part.slice("header:".length).toLowerCase());
  });
}

/** Only an error's own words and stack: a library may hang what it sent, secrets included, on other properties. */
function loggable(error: unknown): Error {
  if (!(error instanceof Error)) return new Error(String(error));
  const cause = error.cause instanceof Error ? ` (${error.cause.message})` : "";
  return Object.assign(new Error(error.message + cause), { stack: error.stack });
}

async function ask({ settings }: Needs, step: Step, facts: RequestFacts, offered: Offered): Promise<Answer> {
  const request = { ...structuredClone(facts), hostName: () => hostNameOf(facts.address) };
  return withinTime(settings.signInTimeoutSeconds, (signal) =>
    step.handler.authenticate({ ...structuredClone(offered), request, log: step.log, signal }),
  );
}

const saysLittle = ({ code }: Problem): number => Number(code === "signInFailed" || code === "badCredentials");

function ranked(failures: Problem[]): Problem[] {
  const distinct = new Map(failures.map((failure) => [failure.message, failure]));
  return [...distinct.values()].sort((a, b) => saysLittle(a) - saysLittle(b));
}

/** The first handler that names someone ends the chain, and the final check decides about them. */
export async function runChain(
  needs: Needs,
  request: RequestFacts,
  offered: Offered,
  steps = needs.chain.steps,
): Promise<Outcome> {
  const { finalLog } = needs.chain;
  const { address } = request;
  const failures: Problem[] = [];
  let reusable = true;

  for (const step of steps.filter((each) => isAsked(each, request, offered))) {
    const { name: handler, log } = step;
    if (step.reads.includes("request")) reusable = false;
    const given = await ask(needs, step, request, offered).catch((error: unknown) => {
      // One that reads Lacewing's own database fails with it, and that is no verdict on the credentials.
      if (error instanceof Error && error.name.startsWith("Mongo") && step.entry.handler) throw error;
      log.error({ err: loggable(error), address }, "The handler failed, and is passed over");
      reusable = false;
      return { failure: unauthenticated("handlerUnavailable", { handler }) };
    });
    const answer = typeof given === "string" ? { user: given } : given;

    if (!answer) log.debug({ address }, "Passed");
    else if ("failure" in answer) {
      const { failure } = answer;
      failures.push(typeof failure === "string" ? unauthenticated("signInRefused", { details: failure }) : failure);
      log.debug({ address, reason: typeof failure === "string" ? failure : failure.code }, "Refused");
    } else {
      const user = "user" in answer ? answer.user : answer.person;
      log.debug({ address, user }, "Recognised");
      try {
        const person = await admit(needs, step, answer);
        finalLog.debug({ address, handler, user: person.login }, "Admitted");
        return { admitted: { person, step, answer }, failures: [], reusable };
      } catch (error) {
        if (!isProblem(error, 401)) throw error;
        finalLog.info({ address, handler, user, reason: error.code }, "Refused");
        failures.unshift(error);
        break;
      }
    }
  }
  return { failures: ranked(failures), reusable };
}

/** The first failure, carrying the details of the others that say something. */
export function refusalOf({ failures }: Outcome): Problem {
  const [first = unauthenticated("signInFailed"), ...others] = failures;
  return unauthenticated(
    first.code,
    first.parameters,
    others.length > 0 ? { also: others.map(({ data }) => data) } : {},
  );
}
