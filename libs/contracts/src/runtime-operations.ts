import { z } from "zod";
import { cloudEvent } from "./event.ts";
import { operations, type ServiceName } from "./operation.ts";
import { instant, listOf, nothing, pageRequest } from "./shapes.ts";

const parkedEvent = z.object({
  id: z.string(),
  consumer: z.string(),
  type: z.string(),
  position: z.number(),
  error: z.string(),
  parkedAt: instant,
});
export type ParkedEvent = z.infer<typeof parkedEvent>;

const portableRecord = z.object({ collection: z.string(), data: z.record(z.string(), z.unknown()) });

/** What each service that stores data answers besides its own operations. */
export function runtimeOperations(service: ServiceName) {
  return operations(service, {
    readAddress: {
      summary: "The HTTP address of one instance, for streams",
      access: "internal",
      input: nothing,
      output: z.object({ url: z.string() }),
    },
    readEventHead: {
      summary: "The position that covers every event committed so far",
      access: "internal",
      input: nothing,
      output: z.object({ position: z.number() }),
    },
    readEvent: {
      summary: "One whole event, from the outbox",
      access: "internal",
      input: z.strictObject({ position: z.number() }),
      output: cloudEvent,
      errors: [404],
    },
    readPortable: {
      summary: "What an export holds of this service's data, as Extended JSON",
      access: "internal",
      input: nothing,
      output: z.object({ items: z.array(portableRecord) }),
    },
    writePortable: {
      summary: "Store those of an export's records that are not there yet",
      access: "internal",
      input: z.strictObject({ items: z.array(portableRecord) }),
      output: nothing,
    },
    listParkedEvents: {
      summary: `The events that ${service} has given up on`,
      access: "administrator",
      http: { method: "GET", path: `/services/${service}/parked-events` },
      input: z.strictObject(pageRequest(100)),
      output: listOf(parkedEvent),
    },
    retryParkedEvent: {
      summary: `Have ${service} handle a parked event again`,
      access: "administrator",
      http: { method: "POST", path: `/services/${service}/parked-events/{id}/retry` },
      input: z.strictObject({ id: z.string() }),
      output: nothing,
      errors: [404, 409],
      timeoutMs: 30_000,
    },
  });
}
