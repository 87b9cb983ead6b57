import { cloudEvent, type EventType, events } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { z } from "zod";
import { jsonSchemaOf } from "./json-schema.ts";

function describeChannel({ subject, summary, type, data }: EventType): object {
  const payload = jsonSchemaOf(cloudEvent.extend({ type: z.literal(type), data: data.optional() }), "output");
  return { address: subject, messages: { event: { name: type, summary, payload } } };
}

let described: object | undefined;

export function asyncApiDocument(): object {
  const all = Object.entries<EventType>(events);
  described ??= {
    asyncapi: "3.0.0",
    info: { title: "Lacewing events", version: product.version },
    defaultContentType: "application/cloudevents+json",
    channels: Object.fromEntries(all.map(([name, type]) => [name, describeChannel(type)])),
    operations: Object.fromEntries(
      all.map(([name, { summary }]) => [name, { action: "send", summary, channel: { $ref: `#/channels/${name}` } }]),
    ),
  };
  return described;
}
