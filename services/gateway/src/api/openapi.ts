import { STATUS_CODES } from "node:http";
import { allOperations, type Operation, type Route } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { jsonSchemaOf } from "./json-schema.ts";

const text = { type: "string" };
const problem = {
  type: "object",
  required: ["type", "title", "status", "detail", "code"],
  properties: { type: text, title: text, status: { type: "integer" }, detail: text, code: text, field: text },
};
const bytes = { "*/*": { schema: { type: "string", contentMediaType: "application/octet-stream" } } };

function describeRequest(op: Operation, route: Route): object {
  const input = jsonSchemaOf(op.input, "input");
  const hasBody = op.stream !== "upload" && route.method !== "GET" && route.method !== "DELETE";
  function placeOf(name: string): string {
    if (route.path.includes(`{${name}}`)) return "path";
    if (name === "idempotencyKey") return "header";
    return hasBody ? "body" : "query";
  }

  const properties = Object.entries(input.properties ?? {});
  const parameters = properties
    .filter(([name]) => placeOf(name) !== "body")
    .map(([name, schema]) => ({
      name: placeOf(name) === "header" ? "Idempotency-Key" : name,
      in: placeOf(name),
      required: placeOf(name) === "path" || (input.required?.includes(name) ?? false),
      schema,
    }));
  if (op.stream === "upload") return { parameters, requestBody: { required: true, content: bytes } };
  const inBody = properties.filter(([name]) => placeOf(name) === "body");
  if (inBody.length === 0) return { parameters };
  const required = input.required?.filter((name) => placeOf(name) === "body") ?? [];
  const schema = { ...input, properties: Object.fromEntries(inBody), required };
  return { parameters, requestBody: { required: required.length > 0, content: { "application/json": { schema } } } };
}

function describeResponses(op: Operation, route: Route): object {
  const status = route.status ?? 200;
  const ofAccess = op.access === "anyone" ? [] : op.access === "signedIn" ? [401] : [401, 403];
  const failure = { "application/problem+json": { schema: { $ref: "#/components/schemas/Problem" } } };
  const content =
    op.stream === "download" ? bytes : { "application/json": { schema: jsonSchemaOf(op.output, "output") } };
  const failures = [400, ...ofAccess, ...(op.errors ?? []), 503];
  return {
    [status]: { description: STATUS_CODES[status], content },
    ...Object.fromEntries(failures.map((code) => [code, { description: STATUS_CODES[code], content: failure }])),
  };
}

let paths: Record<string, Record<string, object>> | undefined;

function describePaths(): NonNullable<typeof paths> {
  const all: NonNullable<typeof paths> = {};
  for (const op of allOperations) {
    if (!op.http) continue;
    const described = {
      operationId: /^\/(services|templates)\//.test(op.http.path) ? `${op.service}.${op.name}` : op.name,
      summary: op.summary,
      tags: [op.service],
      security: op.access === "anyone" ? [{}, { bearer: [] }] : [{ bearer: [] }],
      ...describeRequest(op, op.http),
      responses: describeResponses(op, op.http),
    };
    all[op.http.path] = { ...all[op.http.path], [op.http.method.toLowerCase()]: described };
  }
  return all;
}

export function openApiDocument(baseUrl: string): object {
  paths ??= describePaths();
  return {
    openapi: "3.1.0",
    info: { title: "Lacewing", version: product.version },
    servers: [{ url: `${baseUrl}/api/v1` }],
    paths,
    components: { schemas: { Problem: problem }, securitySchemes: { bearer: { type: "http", scheme: "bearer" } } },
  };
}
