import { afterAll, inject } from "vitest";
import { endLeftovers } from "./leftovers.ts";

// The developer's own installation must not leak into a test, nor a test into it.
for (const name of Object.keys(process.env)) {
  if (name.startsWith("LACEWING_")) delete process.env[name];
}
Object.assign(process.env, inject("run").mirrors);

afterAll(endLeftovers);
