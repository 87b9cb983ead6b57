import { PassThrough } from "node:stream";
import { pipeline } from "node:stream/promises";
import { invalid, isProblem, notFound } from "@lacewing/contracts";
import type { Request, RequestHandler } from "express";
import type { Logger } from "../telemetry/logger.ts";
import type { Endpoint } from "./dispatch.ts";
import { ENVELOPE_HEADER, fromHeader, problemReply, type RequestEnvelope, toHeader } from "./envelopes.ts";
import type { Download } from "./handler.ts";

/** The body as a stream of its own, which a handler can abandon without closing the connection for its answer. */
function bodyOf(request: Request): PassThrough {
  const body = new PassThrough().on("error", () => {});
  request.once("close", () => request.complete || body.destroy(invalid("uploadBroken")));
  return request.pipe(body);
}

/** Answers `POST /streams/:name` for the operations whose bytes do not fit in a NATS message. */
export function serveStreams(endpoints: Endpoint[], log: Logger): RequestHandler {
  return async (request, response) => {
    const body = bodyOf(request);
    // An import can work for a long time after its last byte has come.
    request.socket.setTimeout(0);
    try {
      const endpoint = endpoints.find(({ op }) => op.name === request.params.name);
      if (!endpoint) throw notFound("noSuchPage");
      const output = await endpoint.run(fromHeader<RequestEnvelope>(request.get(ENVELOPE_HEADER) ?? ""), body);
      if (endpoint.op.stream === "upload") {
        response.json({ output });
        return;
      }
      const { body: content, ...description } = output as Download;
      response.set(ENVELOPE_HEADER, toHeader(description));
      await pipeline(content, response);
    } catch (err) {
      if (!response.headersSent && !response.destroyed) {
        response.removeHeader(ENVELOPE_HEADER);
        response.json(problemReply(isProblem(err) ? err : invalid("badJson")));
      } else if ((err as NodeJS.ErrnoException).code !== "ERR_STREAM_PREMATURE_CLOSE" && !isProblem(err)) {
        log.error({ err, operation: request.params.name }, "A download broke off");
      }
    } finally {
      request.unpipe(body).resume();
    }
  };
}
