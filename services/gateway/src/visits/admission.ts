import { recordOperation } from "@lacewing/service";
import type { Words } from "@lacewing/templating";
import type { Request, RequestHandler, Response } from "express";
import type { Gateway } from "../gateway.ts";
import { partyOf } from "./parties.ts";
import { createRateLimit } from "./rate-limit.ts";
import { createSlots } from "./slots.ts";
import { type Capacity, Ticket } from "./ticket.ts";
import { createTurns } from "./turns.ts";

/** A stream of events is open for hours, and mostly idle. Sums of a power of two are exact. */
const STREAM_WEIGHT = 1 / 16;
/** Requests stay there for moments, so it has room for a burst from one person and for those behind them. */
const SMALLEST_ENTRANCE = 1_000;

function weightOf({ method, path, headers }: Request): number {
  const isStream = method === "GET" && path === "/api/v1/events" && headers.accept?.includes("text/event-stream");
  return isStream ? STREAM_WEIGHT : 1;
}

export function ticketOf(response: Response): Ticket {
  return response.locals.ticket;
}

/** The answer to a request that gets no slot. It takes no work, so it is no page. */
export function sendOverloaded(request: Request, response: Response, words: Words): void {
  const detail = words.t("error.overloaded");
  response.status(503).set({ "Retry-After": "2", Connection: "close" });
  if (request.headers.accept?.includes("text/html")) response.type("text").send(detail);
  else
    response.type("application/problem+json").json({
      type: "urn:lacewing:problem:overloaded",
      title: "Service Unavailable",
      status: 503,
      code: "overloaded",
      detail,
    });
}

/**
 * Counts each request for the metrics, and gives it a place at the entrance by its address, or turns it away.
 * `Visit.admit` exchanges that place for one of the caller's slots.
 */
export function admission({ settings, templates, stopping }: Gateway): RequestHandler {
  const capacity: Capacity = {
    entrance: createSlots(Math.max(SMALLEST_ENTRANCE, 2 * settings.maxRequests)),
    slots: createSlots(settings.maxRequests),
    turns: createTurns(),
    countRequest: createRateLimit(settings.rateLimit),
  };
  return (request, response, next) => {
    const beganAt = performance.now();
    const ticket = new Ticket(capacity, weightOf(request));
    response.locals.ticket = ticket;
    response.once("close", () => {
      ticket.close();
      recordOperation("gateway", `${request.method} ${request.route?.path ?? "other"}`, response.statusCode, beganAt);
    });
    if (stopping.aborted) response.set("Connection", "close");
    if (ticket.arriveAs(partyOf(request, null))) next();
    else sendOverloaded(request, response, templates.wordsFor());
  };
}
