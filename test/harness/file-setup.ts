import { afterAll, afterEach, expect, inject, vi } from "vitest";
import { complaints, endLeftovers } from "./leftovers.ts";

// The developer's own installation must not leak into a test, nor a test into it.
for (const name of Object.keys(process.env)) {
  if (name.startsWith("LACEWING_")) delete process.env[name];
}
Object.assign(process.env, inject("run").mirrors);

// Files share a worker's modules, so only here is a hook declared for every one of them.
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(endLeftovers);
afterAll(() => vi.restoreAllMocks());
