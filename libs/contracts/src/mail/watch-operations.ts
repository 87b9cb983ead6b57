import { z } from "zod";
import { bugReference } from "../bugs/bug-operations.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { listOf, nothing, pageRequest } from "../shapes.ts";

const watchState = z.enum(["watching", "muted", "none"]);
export type WatchState = z.infer<typeof watchState>;

const watchView = z.object({
  id: z.string(),
  kind: z.enum(["bug", "component", "product", "person"]),
  name: z.string().describe("A bug's or product's key, a component's name or a login"),
  title: z.string().describe("The bug's summary, the product's name or the person's name"),
  muted: z.boolean(),
});
export type WatchView = z.infer<typeof watchView>;

const name = z.string().trim().min(1).max(limits.line);

export const watchOperations = operations("notifications", {
  listWatches: {
    summary: "What you watch, and the bugs that you have muted",
    access: "signedIn",
    http: { method: "GET", path: "/watches" },
    input: z.strictObject(pageRequest(100)),
    output: listOf(watchView),
  },
  addWatch: {
    summary: "Get mail about the bugs of a product, of one of its components, or of a person",
    access: "signedIn",
    http: { method: "POST", path: "/watches", status: 201 },
    input: z
      .strictObject({ product: name.optional(), component: name.optional(), person: name.optional() })
      .refine(({ product, component, person }) => (person ? !product && !component : product), { error: "watchWhat" }),
    output: watchView,
    errors: [404],
  },
  removeWatch: {
    summary: "Stop watching something, or unmute a bug",
    access: "signedIn",
    http: { method: "DELETE", path: "/watches/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404],
  },
  watchBug: {
    summary: "Get mail about a bug, get none whatever your part in it, or go back to neither",
    access: "signedIn",
    http: { method: "PUT", path: "/bugs/{bug}/watch" },
    input: z.strictObject({ bug: bugReference, state: watchState.default("watching") }),
    output: z.object({ key: z.string(), state: watchState }),
    errors: [404],
  },
  getBugWatch: {
    summary: "Whether you watch a bug. It does not look at the bug, so it is only for a page that does",
    access: "signedIn",
    input: z.strictObject({ bug: bugReference }),
    output: z.object({ state: watchState }),
    timeoutMs: 750,
  },
});
