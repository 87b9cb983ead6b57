import { z } from "zod";
import { operations } from "./operation.ts";
import { nothing } from "./shapes.ts";

const key = z.string().max(500);

export const extensionOperations = operations("bugs", {
  readExtensionValues: {
    summary: "What an extension has stored under a key, or under keys that start with a prefix",
    access: "internal",
    input: z.strictObject({ extension: z.string(), key: key.optional(), prefix: key.default("") }),
    output: z.object({ items: z.array(z.object({ key: z.string(), json: z.string() })) }),
  },
  writeExtensionValue: {
    summary: "Store a value of an extension's, or with null delete it",
    access: "internal",
    input: z.strictObject({ extension: z.string(), key, json: z.string().max(65_536).nullable() }),
    output: nothing,
  },
});
