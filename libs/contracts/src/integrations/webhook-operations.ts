import { z } from "zod";
import { bugEvents } from "../bugs/bug-events.ts";
import { catalogEvents } from "../catalog/catalog-events.ts";
import { configurationChange, type EventType, eventType } from "../event.ts";
import { operations } from "../operation.ts";
import { queryText } from "../search/search-operations.ts";
import { displayName, instant, listOf, nothing, pageRequest, webAddress } from "../shapes.ts";

export const webhookTypes = Object.values<EventType>({ ...bugEvents, ...catalogEvents }).map(({ type }) => type);

const details = z.strictObject({
  name: displayName,
  url: webAddress,
  q: queryText.describe("Only events of the bugs that match it when the event is picked up"),
  types: z.array(z.enum(webhookTypes)).min(1),
  active: z.boolean().describe("While it is not, its events wait"),
});

const webhook = z.object({
  id: z.string(),
  ...details.shape,
  owner: z.string().describe("It gets what this person may see"),
});
export type Webhook = z.infer<typeof webhook>;

const delivery = z.object({
  id: z.string(),
  type: z.string(),
  position: z.number(),
  state: z
    .enum(["waiting", "sent", "failed", "dropped"])
    .describe("`dropped` when its owner may no longer see the event"),
  attempts: z.number(),
  status: z.number().nullable().describe("Of the last answer"),
  error: z.string().nullable(),
  createdAt: instant,
});
export type WebhookDelivery = z.infer<typeof delivery>;

const id = z.string();

export const webhookOperations = operations("notifications", {
  listWebhooks: {
    summary: "List the webhooks",
    access: "administrator",
    http: { method: "GET", path: "/webhooks" },
    input: z.strictObject(pageRequest(200)),
    output: listOf(webhook),
  },
  createWebhook: {
    summary: "Have events posted to an address, from now on. The secret that signs them is shown this once",
    access: "administrator",
    http: { method: "POST", path: "/webhooks", status: 201 },
    input: details.partial().required({ url: true }),
    output: webhook.extend({ secret: z.string() }),
  },
  getWebhook: {
    summary: "Read a webhook",
    access: "administrator",
    http: { method: "GET", path: "/webhooks/{id}" },
    input: z.strictObject({ id }),
    output: webhook,
    errors: [404],
  },
  updateWebhook: {
    summary: "Change or pause a webhook. You become its owner",
    access: "administrator",
    http: { method: "PATCH", path: "/webhooks/{id}" },
    input: details.partial().extend({ id }),
    output: webhook,
    errors: [404],
  },
  deleteWebhook: {
    summary: "Delete a webhook, with its log",
    access: "administrator",
    http: { method: "DELETE", path: "/webhooks/{id}" },
    input: z.strictObject({ id }),
    output: nothing,
    errors: [404],
  },
  listWebhookDeliveries: {
    summary: "The log of a webhook of your own: the last 30 days, newest first",
    access: "administrator",
    http: { method: "GET", path: "/webhooks/{id}/deliveries" },
    input: z.strictObject({ id, ...pageRequest(50) }),
    output: listOf(delivery),
    errors: [404],
  },
  redeliver: {
    summary: "Send a delivery again, under the same id",
    access: "administrator",
    http: { method: "POST", path: "/webhooks/{id}/deliveries/{delivery}/redeliver" },
    input: z.strictObject({ id, delivery: z.string() }),
    output: nothing,
    errors: [404],
  },
});

export const webhookEvents = {
  webhookChanged: eventType(
    "notifications",
    "webhook.changed",
    "A webhook was created, changed or deleted",
    configurationChange,
  ),
};
