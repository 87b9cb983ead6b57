// How the gateway's instances agree that a form which was sent twice is done once. These have no route. They need no
// guard either, since only the sender of a form can work out its `id`, or open its `answer`.
import { z } from "zod";
import { operations } from "../operation.ts";
import { nothing } from "../shapes.ts";

const digest = z.string().max(100);
const sending = z.strictObject({
  id: digest.describe("Of the form as it was drawn"),
  content: digest.describe("Of what was sent with it"),
});

const earlier = z.discriminatedUnion("state", [
  z.object({ state: z.literal("unknown") }),
  z.object({ state: z.literal("running") }),
  z.object({ state: z.literal("done"), answer: z.string() }),
]);

export const sentFormOperations = operations("auth", {
  readSentForm: {
    summary: "What became of a form, if this is what it was last sent with",
    access: "anyone",
    input: sending,
    output: earlier,
    timeoutMs: 3_000,
  },
  beginSentForm: {
    summary: "The same, but a sending that is unknown counts as running from now on",
    access: "anyone",
    input: sending,
    output: earlier,
    timeoutMs: 3_000,
  },
  finishSentForm: {
    summary: "Keep the answer to a form. Without one, the sending is forgotten",
    access: "anyone",
    input: sending.extend({ answer: z.string().optional() }),
    output: nothing,
    timeoutMs: 3_000,
  },
});
