import { STATUS_CODES } from "node:http";
import { allOperations, invalid, notFound, type Operation, ops, Problem, type Route } from "@lacewing/contracts";
import express, { type NextFunction, type Request, type RequestHandler, type Response, type Router } from "express";
import { z } from "zod";
import type { Gateway } from "../gateway.ts";
import { JSON_BYTES, parseJson, receiveBody } from "../visits/json-body.ts";
import { factsOf } from "../visits/request-facts.ts";
import { sendDownload } from "../visits/send-download.ts";
import { Visit } from "../visits/visit.ts";
import { asyncApiDocument } from "./asyncapi.ts";
import { streamEvents } from "./event-stream.ts";
import { openApiDocument } from "./openapi.ts";

function takes(op: Operation, property: string): boolean {
  return op.input instanceof z.ZodObject && property in op.input.shape;
}

function inputOf(op: Operation, request: Request, body: object): Record<string, unknown> {
  if (Array.isArray(body)) throw invalid("badJson");
  const fromHeaders = {
    idempotencyKey: request.get("idempotency-key"),
    contentType: request.get("content-type"),
    signature: request.get("x-hub-signature-256") ?? request.get("x-gitea-signature"),
    sharedToken: request.get("x-gitlab-token"),
  };
  const taken = Object.entries(fromHeaders).filter(([name, value]) => value !== undefined && takes(op, name));
  return { ...Object.fromEntries(taken), ...request.query, ...body, ...request.params };
}

/** Gives JSON. */
async function send(visit: Visit, op: Operation, input: Record<string, unknown>): Promise<Buffer | string> {
  const { request } = visit;
  if (op === ops.signIn) return visit.callForJson<Operation>(ops.signInFrom, { ...input, request: factsOf(request) });
  return op.stream === "upload" ? JSON.stringify(await visit.upload(op, input, request)) : visit.callForJson(op, input);
}

async function answer(visit: Visit, op: Operation, route: Route): Promise<void> {
  const { request, response } = visit;
  // A push, and auth's open operations such as signing in, go by what is sent and not by who sends it.
  const goesByCaller = op !== ops.receivePush && (op.service !== "auth" || op.access !== "anyone");
  try {
    if (goesByCaller) await visit.identify();
  } finally {
    visit.admit();
  }
  if (route.method !== "GET" && visit.caller.id !== null) visit.checkCsrf(request.get("x-csrf-token"));
  const body = op.stream === "upload" ? undefined : await receiveBody(request, response, JSON_BYTES);
  await visit.waitForTurn();
  const input = inputOf(op, request, await visit.inTurn(() => parseJson(request, body)));
  if (op === ops.listEvents && request.get("accept")?.includes("text/event-stream")) return streamEvents(visit, input);
  if (op.stream === "download") return sendDownload(response, await visit.download(op, input));
  const output = await send(visit, op, input);
  response
    .status(route.status ?? 200)
    .type("json")
    .send(output);
}

/** RFC 9457. */
function sendProblem({ request, response, words }: Visit, problem: Problem): void {
  const { status, code, parameters, extra } = problem;
  if (status === 401) response.set("WWW-Authenticate", "Bearer");
  if (status === 429 || status === 503) response.set("Retry-After", String(extra.retryAfter ?? 2));
  if (code === "overloaded") response.set("Connection", "close");
  request.resume();
  response.status(status).type("application/problem+json");
  response.json({
    ...{ type: `urn:lacewing:problem:${code}`, title: STATUS_CODES[status], status, detail: words.describe(problem) },
    ...{ code, field: parameters.field, parameters, ...extra },
  });
}

/** Anyone may ask for it, and it takes long to write, so it is written once. */
function sendDocument(gateway: Gateway, write: () => object): RequestHandler {
  let json: string | undefined;
  return (request, response) => {
    new Visit(gateway, request, response).admit();
    json ??= JSON.stringify(write());
    response.type("json").send(json);
  };
}

/** A route for each operation that declares one. */
export function apiRouter(gateway: Gateway): Router {
  const router = express.Router();
  const { baseUrl } = gateway.settings;
  router.get(
    "/openapi.json",
    sendDocument(gateway, () => openApiDocument(baseUrl)),
  );
  router.get("/asyncapi.json", sendDocument(gateway, asyncApiDocument));

  // `{` sorts after letters, so that `/users/me` is tried before `/users/{user}`.
  const routed = allOperations.flatMap((op) => (op.http ? { op, route: op.http } : []));
  const paths = [...new Set(routed.map(({ route }) => route.path))].sort();
  for (const path of paths) {
    const entry = router.route(path.replace(/\{(\w+)\}/g, ":$1"));
    const own = routed.filter(({ route }) => route.path === path);
    for (const { op, route } of own) {
      const method = route.method.toLowerCase() as Lowercase<Route["method"]>;
      entry[method](async (request: Request, response: Response) => {
        const visit = new Visit(gateway, request, response);
        await answer(visit, op, route).catch((error: unknown) => sendProblem(visit, visit.toProblem(error)));
      });
    }
    entry.all((_request, response) => {
      const methods = own.map(({ route }) => route.method).join(", ");
      response.set("Allow", methods);
      throw new Problem(405, "wrongMethod", { methods });
    });
  }

  router.use(() => {
    throw notFound("noSuchPage");
  });
  router.use((error: unknown, request: Request, response: Response, _next: NextFunction) => {
    const visit = new Visit(gateway, request, response);
    sendProblem(visit, visit.toProblem(error));
  });
  return router;
}
