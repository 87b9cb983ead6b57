import { allOperations, type EventType, events } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { type JsonSchema, jsonSchemaOf } from "./json-schema.ts";

/** A schema in a line, as a type would be written. */
function typeOf(given: JsonSchema | boolean | undefined, depth = 0): string {
  if (typeof given !== "object") return "any";
  const { anyOf, items, properties, type, additionalProperties } = given;
  const choices = given.enum ?? (given.const === undefined ? undefined : [given.const]);
  if (choices) return choices.map((value) => JSON.stringify(value)).join(" | ");
  if (anyOf) return [...new Set(anyOf.map((each) => typeOf(each, depth)))].join(" | ");
  if (type === "array") return `[${typeOf([items].flat()[0], depth)}]`;
  if (!properties)
    return additionalProperties ? `{ …: ${typeOf(additionalProperties, depth)} }` : String(type ?? "any");
  return `{ ${Object.entries(properties)
    .map(([name, each]) => (depth > 0 ? name : `${name}: ${typeOf(each, depth + 1)}`))
    .join(", ")} }`;
}

function propertiesOf({ properties = {}, required = [] }: JsonSchema): ViewData[] {
  return Object.entries(properties).map(([name, each]) => ({
    ...{ name, type: typeOf(each), required: required.includes(name) },
    about: (typeof each === "object" && each.description) || "",
  }));
}

function describe(): ViewData {
  const routed = allOperations
    .flatMap((op) => (op.http ? { op, ...op.http } : []))
    .sort((a, b) => a.path.localeCompare(b.path));
  return {
    operations: routed.map(({ op, method, path }) => ({
      ...{ method, path, name: op.name, summary: op.summary, access: op.access, stream: op.stream ?? null },
      input: propertiesOf(jsonSchemaOf(op.input, "input")),
      output: propertiesOf(jsonSchemaOf(op.output, "output")),
    })),
    events: Object.values<EventType>(events).map(({ subject, summary, data }) => ({
      subject,
      summary,
      data: propertiesOf(jsonSchemaOf(data, "output")),
    })),
  };
}

let described: ViewData | undefined;

export function showApi(page: Page): Promise<void> {
  described ??= describe();
  return page.render("api", described);
}
