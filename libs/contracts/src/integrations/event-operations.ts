import { z } from "zod";
import { operations } from "../operation.ts";
import { nothing } from "../shapes.ts";

/** How many readers one call of `shareEvents` takes. Their tokens then fit in a NATS message. */
export const MOST_EVENT_READERS = 500;

const position = z.number().int().min(0);

export const eventOperations = operations("bugs", {
  readNewestEvent: {
    summary: "The position of the newest event, for `shareEvents`",
    access: "anyone",
    input: nothing,
    output: z.object({ position }),
  },
  shareEvents: {
    summary: "What `listEvents` would give each of several readers, with the work that they have in common done once",
    // It has no route, and gives only what the owners of the tokens may read.
    access: "anyone",
    input: z.strictObject({
      after: position,
      until: position.describe("The last event to give"),
      tokens: z.array(z.string()).max(MOST_EVENT_READERS).describe("The readers' caller tokens"),
    }),
    output: z.object({
      versions: z.array(z.object({ position, json: z.string() })).describe("Each event as some reader sees it"),
      selections: z.array(z.array(z.number())).describe("Lists of places in `versions`, oldest first"),
      readers: z
        .array(z.number().nullable())
        .describe("For each token a place in `selections`, or null if it may read no events"),
      cursor: position,
      hasMore: z.boolean(),
    }),
  },
});
