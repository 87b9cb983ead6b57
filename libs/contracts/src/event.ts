import { z } from "zod";
import type { ServiceName } from "./operation.ts";

export interface EventType<Data extends z.ZodType = z.ZodType> {
  service: ServiceName;
  /** The CloudEvent's `type`. */
  type: string;
  subject: string;
  summary: string;
  data: Data;
}

export function eventType<Data extends z.ZodType>(
  service: ServiceName,
  name: string,
  summary: string,
  data: Data,
): EventType<Data> {
  return { service, type: `lacewing.${service}.${name}`, subject: `lacewing.events.${service}.${name}`, summary, data };
}

export const cloudEvent = z.object({
  specversion: z.literal("1.0"),
  id: z.string(),
  source: z.string(),
  type: z.string(),
  subject: z.string(),
  time: z.string(),
  datacontenttype: z.literal("application/json"),
  position: z.number().describe("The event's place among its service's events: 1, 2, 3… without gaps"),
  traceparent: z.string().optional(),
  dataref: z.string().optional().describe("Stands in for `data` on NATS when that is too large for a message"),
  data: z.unknown(),
});
export type CloudEvent<Data = unknown> = Omit<z.infer<typeof cloudEvent>, "data"> & { data: Data };
export type EventOf<Type extends EventType> = CloudEvent<z.infer<Type["data"]>>;

export function isEvent<Type extends EventType>(event: CloudEvent, ...types: Type[]): event is EventOf<Type> {
  return types.some((candidate) => candidate.type === event.type);
}

/** The data of every event about accounts or configuration. The audit log is made of these. */
export const configurationChange = z.object({
  actor: z.string().nullable().describe("The id of the person who did it, or null for Lacewing itself"),
  action: z.string().describe("Such as created, changed or deleted"),
  id: z.string(),
  name: z.string(),
  changes: z.array(z.object({ field: z.string(), from: z.unknown(), to: z.unknown() })),
});
export type ConfigurationChange = z.infer<typeof configurationChange>;

/** The properties that differ, for a `configurationChange`. Give it nothing secret. */
export function differences(before: object, after: object): ConfigurationChange["changes"] {
  const [old, now] = [new Map(Object.entries(before)), new Map(Object.entries(after))];
  return [...new Set([...old.keys(), ...now.keys()])]
    .map((field) => ({ field, from: old.get(field) ?? null, to: now.get(field) ?? null }))
    .filter(({ from, to }) => JSON.stringify(from) !== JSON.stringify(to));
}

export function streamOf(service: ServiceName): string {
  return `LACEWING_${service.toUpperCase()}`;
}
