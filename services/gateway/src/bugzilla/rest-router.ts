import { invalid, notFound, ops, unauthenticated, unavailable } from "@lacewing/contracts";
import express, { type Request, type Router } from "express";
import type { Gateway } from "../gateway.ts";
import { JSON_BYTES, parseJson, receiveBody } from "../visits/json-body.ts";
import { factsOf } from "../visits/request-facts.ts";
import { Visit } from "../visits/visit.ts";
import { parseAttachment } from "./parse-attachment.ts";
import { RestParameters } from "./rest-call.ts";
import { restError } from "./rest-errors.ts";
import { findRestRoute } from "./rest-routes.ts";
import { sendAnswer } from "./send-answer.ts";
import { isValidLogin, logIn } from "./users.ts";

const KEYS = ["Bugzilla_api_key", "api_key"];
const TOKENS = ["Bugzilla_token", "token"];

/** Turns Bugzilla's ways of giving a key or a token into ours. Answers which it was. */
export function takeCredentials(request: Request, given: Record<string, unknown>): "key" | "token" | undefined {
  const take = (names: string[], header: string): string | undefined => {
    const found = [...names.map((name) => [given[name]].flat()[0]), request.get(header)].find(Boolean);
    for (const name of names) delete given[name];
    return found ? String(found).replace(/[^\x21-\x7e]/g, "?") : undefined;
  };
  const [key, token] = [take(KEYS, "x-bugzilla-api-key"), take(TOKENS, "x-bugzilla-token")];
  if (key ?? token) request.headers.authorization = `Bearer ${key ?? token}`;
  return key ? "key" : token ? "token" : undefined;
}

async function answer(visit: Visit, given: Record<string, unknown>): Promise<[status: number, body: unknown]> {
  const { request, gateway } = visit;
  const path = request.path.replace(/^\/+|(?<!\/)\/+$/g, "");
  if (request.method === "OPTIONS") return [200, {}];
  if (path === "version") return [200, { version: "5.2" }];
  const found = findRestRoute(request.method, path);
  if (!found) throw notFound("noSuchPage");
  const { route, id } = found;
  const { method, run, status = 200 } = route;
  const parameters = new RestParameters(given);

  // A login and password may come with any call, and then last for that call.
  const [login, password] = ["login", "password"].map(
    (name) => parameters.text(`Bugzilla_${name}`) || parameters.text(name),
  );
  const isOnce = run !== logIn && password && !request.get("authorization");
  if (isOnce)
    request.headers.authorization = `Bearer ${(await visit.call(ops.signInFrom, { login, password, request: factsOf(request) })).token}`;
  if (run !== logIn && run !== isValidLogin)
    for (const name of ["login", "password", "Bugzilla_login", "Bugzilla_password"]) delete given[name];
  if (run !== logIn) await visit.identify();
  try {
    visit.admit();
    await visit.waitForTurn();
    if (method !== "GET" && visit.caller.id === null) throw unauthenticated("signInNeeded");
    if (method !== "GET") visit.checkCsrf(request.get("x-csrf-token"));
    const [catalog, directory] = await Promise.all([gateway.catalog(), gateway.directory()]);
    return [
      status,
      await run({
        visit,
        parameters,
        catalog,
        directory: directory.seenBy(visit.caller),
        id: id && decodeURIComponent(id),
      }),
    ];
  } finally {
    if (isOnce) await visit.call(ops.signOut, {}).catch(() => {});
  }
}

function sendError(visit: Visit, error: unknown, proof: "key" | "token" | undefined): void {
  const problem = visit.toProblem(error instanceof URIError ? invalid("badRequest") : error);
  const [status, body] = restError(visit, problem, proof);
  if (status === 429 || status === 503) visit.response.set("Retry-After", String(problem.extra.retryAfter ?? 2));
  visit.request.resume();
  visit.response.status(status).json(body);
}

/** A body can be slow to come, and may hold the key. Meanwhile the request counts for whoever its head names. */
async function readBody(visit: Visit): Promise<object> {
  const { request, response, gateway } = visit;
  if (!Number(request.get("content-length")) && !request.get("transfer-encoding")) return {};
  takeCredentials(request, { ...request.query });
  await visit.identify().catch(() => {});
  if (!visit.takeSlot()) throw unavailable("overloaded");
  visit.becomeVisitor();
  const isAttachment = request.method === "POST" && /^\/bug\/[^/]+\/attachment\/?$/i.test(request.path);
  const limit = isAttachment ? (gateway.settings.attachmentLimitMb * 1.4 + 1) * 2 ** 20 : JSON_BYTES;
  const body = await receiveBody(request, response, limit);
  return visit.inTurn(() => (isAttachment && body ? parseAttachment(request, body) : parseJson(request, body)));
}

/** Bugzilla's REST API, as a translation onto our operations. */
export function restRouter(gateway: Gateway): Router {
  return express.Router().use(async (request, response) => {
    // A script's session in a browser is none of its business, and so no other site can use it here.
    delete request.headers.cookie;
    response.set("Cache-Control", "no-store");
    const visit = new Visit(gateway, request, response);
    let proof: "key" | "token" | undefined;
    try {
      const given = { ...(await readBody(visit)), ...request.query };
      proof = takeCredentials(request, given);
      // A call that ends before it is admitted, as one with a wrong key does, counts too.
      const [status, body] = await answer(visit, given).finally(() => visit.admit());
      await sendAnswer(response.status(status), body);
    } catch (error) {
      sendError(visit, error, proof);
    }
  });
}
