import { z } from "zod";
import { operations, serviceNames } from "./operation.ts";
import { instant, listOf, nothing } from "./shapes.ts";

/** Every instance of every service answers a request on this subject. */
export const STATUS_SUBJECT = "lacewing.status";

const reading = z.object({
  name: z.enum([
    "outbox_age_seconds",
    "consumer_lag",
    "parked_events",
    "queue_waiting",
    "queue_failed",
    "queue_stalled",
    "disk_full",
  ]),
  of: z.string().describe("The consumer, queue or folder, or empty"),
  value: z.number(),
});
export type Reading = z.infer<typeof reading>;

const instanceStatus = z.object({
  ...{ service: z.enum(serviceNames), host: z.string(), process: z.number(), version: z.string() },
  ...{ startedAt: instant, memoryBytes: z.number(), readings: z.array(reading) },
});
export type InstanceStatus = z.infer<typeof instanceStatus>;

export const statusOperations = operations("auth", {
  getStatus: {
    summary: "Each service's running instances, with their lag, queues and parked events",
    access: "administrator",
    http: { method: "GET", path: "/status" },
    input: nothing,
    output: listOf(instanceStatus),
  },
});
