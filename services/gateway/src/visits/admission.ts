import { recordOperation } from "@lacewing/service";
import type { RequestHandler } from "express";
import type { Gateway } from "../gateway.ts";

/** Counts each request for the metrics, and turns away those beyond what the instance takes at once. */
export function admission({ settings, templates, stopping }: Gateway): RequestHandler {
  let atWork = 0;
  return (request, response, next) => {
    const beganAt = performance.now();
    // A stream of events is open for hours, and mostly idle.
    const weight = request.headers.accept === "text/event-stream" ? 0.1 : 1;
    const isAdmitted = atWork < settings.maxRequests;
    if (isAdmitted) atWork += weight;
    response.once("close", () => {
      if (isAdmitted) atWork -= weight;
      recordOperation("gateway", `${request.method} ${request.route?.path ?? "other"}`, response.statusCode, beganAt);
    });
    if (stopping.aborted || !isAdmitted) response.set("Connection", "close");
    if (isAdmitted) return next();
    const detail = templates.wordsFor().t("error.overloaded");
    response.status(503).set("Retry-After", "2");
    if (request.headers.accept?.includes("text/html")) response.type("text").send(detail);
    else
      response.type("application/problem+json").json({
        type: "urn:lacewing:problem:overloaded",
        title: "Service Unavailable",
        status: 503,
        code: "overloaded",
        detail,
      });
  };
}
