import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { promisify } from "node:util";

export function cacheFolder(env: NodeJS.ProcessEnv): string {
  const usual = join(env.HOME || homedir(), process.platform === "darwin" ? "Library/Caches" : ".cache");
  return resolve(env.XDG_CACHE_HOME || usual, "lacewing");
}

export function findOnPath(command: string, env: NodeJS.ProcessEnv): string[] {
  const folders = (env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => resolve(folder, command)).filter((file) => existsSync(file));
}

/** The cache names each program `COMMAND-VERSION`. Newest first. */
export function findInCache(command: string, env: NodeJS.ProcessEnv): string[] {
  const folder = cacheFolder(env);
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => name.startsWith(`${command}-`))
    .sort((a, b) => b.localeCompare(a, "en", { numeric: true }))
    .map((name) => join(folder, name));
}

/** Rejects when the program does not run here, with its own words, which name a missing library. */
export async function versionOf(binary: string): Promise<string> {
  const { stdout } = await promisify(execFile)(binary, ["--version"], { timeout: 60_000 }).catch(
    (error: { stderr?: string; signal?: string; code?: string | number }) => {
      const said = error.stderr?.replaceAll(`${binary}: `, "").trim();
      throw new Error(`it does not run here: ${said || error.signal || error.code}`);
    },
  );
  const version = /\bv(\d+\.\d+\.\d+)/.exec(stdout)?.[1];
  if (!version) throw new Error("it does not say its version");
  return version;
}
