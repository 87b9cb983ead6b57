import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { closest } from "fastest-levenshtein";
import { z } from "zod";
import { StartError } from "../start-error.ts";
import { decodeText } from "./decode-text.ts";
import { parseYaml } from "./parse-yaml.ts";
import { type Settings, settingsSchema } from "./settings-schema.ts";
import { chainEntry } from "./sign-in-settings.ts";

const keys = Object.keys(settingsSchema.shape);

function variableOf(key: string): string {
  return `LACEWING_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

function readSettingsFile(file: string): Record<string, unknown> {
  if (!existsSync(file)) return {};
  let content: unknown;
  try {
    content = parseYaml(decodeText(readFileSync(file)));
  } catch (error) {
    // The first line has the position. The rest quotes the file, which may hold a password.
    const reason = (error instanceof Error ? error.message : String(error)).split("\n")[0]?.replace(/:$/, "");
    throw new StartError(`${file} cannot be read: ${reason}.`);
  }
  const entries = z.record(z.string(), z.unknown()).safeParse(content ?? {});
  if (!entries.success) throw new StartError(`${file} must hold lines such as "port: 3000".`);
  return Object.fromEntries(Object.entries(entries.data).filter(([, value]) => value !== null));
}

function ownAddress(host: string, port: number): string {
  if (host === "0.0.0.0" || host === "::") return `http://localhost:${port}`;
  return `http://${host.includes(":") ? `[${host}]` : host}:${port}`;
}

function explain(issue: z.core.$ZodIssue, file: string, env: NodeJS.ProcessEnv): string[] {
  const [key, ...within] = issue.path;
  const setting = env[variableOf(String(key))] ? variableOf(String(key)) : `"${String(key)}" in ${file}`;
  const parts = within.map((part) => (typeof part === "number" ? `item ${part + 1}` : `"${String(part)}"`));
  const place = key === undefined ? file : `${setting}${parts.length > 0 ? ` (${parts.join(", ")})` : ""}`;
  if (issue.code !== "unrecognized_keys") return [`${place} ${issue.message}.`];
  const known = key === undefined ? keys : Object.keys(chainEntry.shape);
  return issue.keys.map((name) => `${place} has no setting "${name}". Did you mean "${closest(name, known)}"?`);
}

/** Reads `lacewing.yaml` in the site's folder, then the environment, which wins. */
export function loadSettings(env: NodeJS.ProcessEnv = process.env): Settings {
  const home = resolve(env.LACEWING_HOME || ".");
  const file = join(home, "lacewing.yaml");
  const given = readSettingsFile(file);
  for (const key of keys) {
    if (env[variableOf(key)]) given[key] = env[variableOf(key)];
  }

  const result = settingsSchema.safeParse(given);
  if (!result.success) {
    const reasons = result.error.issues.flatMap((issue) => explain(issue, file, env));
    throw new StartError([...new Set(reasons)].join("\n"));
  }

  const settings = result.data;
  if (Boolean(settings.adminEmail) !== Boolean(settings.adminPassword)) {
    throw new StartError("Set both LACEWING_ADMIN_EMAIL and LACEWING_ADMIN_PASSWORD, or neither.");
  }
  return { ...settings, home, baseUrl: settings.baseUrl ?? ownAddress(settings.host, settings.port) };
}
