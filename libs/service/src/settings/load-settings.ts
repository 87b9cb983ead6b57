import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { closest } from "fastest-levenshtein";
import { parse } from "yaml";
import { z } from "zod";
import { StartError } from "../start-error.ts";
import { decodeText } from "./decode-text.ts";
import { type Settings, settingsSchema } from "./settings-schema.ts";

const keys = Object.keys(settingsSchema.shape);

export function variableOf(key: string): string {
  return `LACEWING_${key.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

function readSettingsFile(file: string): Record<string, unknown> {
  if (!existsSync(file)) return {};
  let content: unknown;
  try {
    content = parse(decodeText(readFileSync(file)));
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
    const reasons = result.error.issues.flatMap((issue) => {
      if (issue.code === "unrecognized_keys") {
        return issue.keys.map((key) => `${file} has no setting "${key}". Did you mean "${closest(key, keys)}"?`);
      }
      const key = String(issue.path[0]);
      return `${env[variableOf(key)] ? variableOf(key) : `"${key}" in ${file}`} ${issue.message}.`;
    });
    throw new StartError([...new Set(reasons)].join("\n"));
  }

  const settings = result.data;
  if (Boolean(settings.adminEmail) !== Boolean(settings.adminPassword)) {
    throw new StartError("Set both LACEWING_ADMIN_EMAIL and LACEWING_ADMIN_PASSWORD, or neither.");
  }
  return { ...settings, home, baseUrl: settings.baseUrl ?? ownAddress(settings.host, settings.port) };
}
