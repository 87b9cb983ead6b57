import { createRequire } from "node:module";
import type { parse } from "yaml";

/** The library is loaded on the first call, which a site that has no YAML never makes. */
export function parseYaml(text: string, options?: { logLevel: "error" }): unknown {
  return (createRequire(import.meta.url)("yaml").parse as typeof parse)(text, options);
}
