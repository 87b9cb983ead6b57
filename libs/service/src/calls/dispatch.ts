import { Readable } from "node:stream";
import {
  type Caller,
  isProblem,
  type Operation,
  ops,
  Problem,
  type Restriction,
  refused,
  unavailable,
  visitor,
} from "@lacewing/contracts";
import type { Runtime } from "../run-service.ts";
import { recordOperation } from "../telemetry/metrics.ts";
import { inSpan } from "../telemetry/spans.ts";
import type { Claims, VerifyToken } from "./caller-tokens.ts";
import type { RequestEnvelope } from "./envelopes.ts";
import { type Call, type Handler, idOf } from "./handler.ts";
import { inputProblem } from "./input-problem.ts";
import { outageProblem } from "./outage-problem.ts";

/** An operation that is ready to be called. `run` rejects with nothing but a `Problem`. */
export interface Endpoint {
  op: Operation;
  run(envelope: RequestEnvelope, body?: Readable): Promise<unknown>;
}

function checkAccess({ access }: Operation, caller: Caller): void {
  if (access === "anyone" || access === "internal") return;
  idOf(caller);
  if (access === "signedIn" || caller.administrator) return;
  if (access === "administrator") throw refused("administratorsOnly");
  if (!caller.rights.includes(access)) throw refused("rightNeeded", { right: access });
}

/** The operations that change nothing although their route is no GET, or they have none. */
const onlyReading = new Set<Operation>([ops.findSimilarBugs, ops.explainChange, ops.getBugWatch]);
const beforeNewPassword = new Set<Operation>([ops.changePassword, ops.signOut, ops.getProfile]);

function checkRestriction(op: Operation, restriction: Restriction | undefined): void {
  if (op.access === "internal") return;
  if (restriction === "readOnly" && op.http?.method !== "GET" && !onlyReading.has(op)) throw refused("readOnlyKey");
  if (restriction === "newPassword" && !beforeNewPassword.has(op)) throw refused("newPasswordNeeded");
}

export function toEndpoint<Needs>(
  handler: Handler<Needs>,
  needs: Needs,
  verify: VerifyToken,
  { log, db }: Pick<Runtime, "log" | "db">,
): Endpoint {
  const { op } = handler;

  async function claimsFor(called: Operation, token: string | undefined): Promise<Claims> {
    const claims: Claims = token ? await verify(token) : { caller: visitor };
    checkRestriction(called, claims.restriction);
    checkAccess(called, claims.caller);
    return claims;
  }
  const authorise: Call["authorise"] = async (called, token) => (await claimsFor(called, token)).caller;

  async function run({ input, token, address, language }: RequestEnvelope, body?: Readable): Promise<unknown> {
    if (db.readyState !== 1) throw unavailable("databaseUnavailable");
    const { caller, credential } = await claimsFor(op, token);
    const parsed = op.input.safeParse(input, { reportInput: true });
    if (!parsed.success) throw inputProblem(parsed.error.issues[0] as (typeof parsed.error.issues)[number]);
    const call: Call = {
      token,
      credential,
      address,
      language,
      authorise,
      get body() {
        return body ?? Readable.from([]);
      },
    };
    return handler.run(needs, caller, parsed.data, call);
  }

  async function measured(envelope: RequestEnvelope, body?: Readable): Promise<unknown> {
    const beganAt = performance.now();
    let problem: Problem | undefined;
    try {
      return await run(envelope, body);
    } catch (err) {
      problem = outageProblem(err) ?? (isProblem(err) ? err : undefined);
      if (!problem) log.error({ err, operation: op.name }, "A call failed");
      problem ??= new Problem(500, "internal");
      throw problem;
    } finally {
      recordOperation(op.service, op.name, problem?.status ?? 200, beganAt);
    }
  }

  return {
    op,
    run: (envelope, body) =>
      inSpan(`${op.service}.${op.name}`, { kind: "server", traceparent: envelope.traceparent }, () =>
        measured(envelope, body),
      ),
  };
}
