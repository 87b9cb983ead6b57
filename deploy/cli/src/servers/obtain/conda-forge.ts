import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm, symlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { DiskFullError, hasRoom, removeAtExit, tellsOfFullDisk } from "@lacewing/service/boot";
import { cacheFolder, versionOf } from "./find-programs.ts";
import { type CondaPackage, type ObtainOptions, TOOL_TIMEOUT_MS } from "./program.ts";

/** micromamba starts with a general verdict, names the cause below it, and may end with advice. */
function reasonIn(stderr = ""): string {
  const firstLines = stderr.split("\n").slice(0, 3).join(" ");
  return firstLines.replace(/(?:(?:error|critical) +libmamba|[└├│─\s])+/g, " ").trim() || "it gave no reason";
}

/**
 * Installs the package with the libraries that it links against, and leaves a link to `command` at `target`. A conda
 * environment cannot be moved, so it is made where it stays. Gives the version that the program reports.
 */
export async function installFromCondaForge(
  micromamba: string,
  { name, version, command }: CondaPackage & { command: string },
  target: string,
  { env, signal }: ObtainOptions,
): Promise<string> {
  const environments = join(cacheFolder(env), "conda");
  await mkdir(environments, { recursive: true });
  const home = await mkdtemp(join(environments, `${name}-${version}-`));
  const prefix = join(home, "env");
  const channel = ["--override-channels", "--channel", "conda-forge"];
  // The root takes the downloaded archives, which go when the folder of `target` does.
  const folders = ["--root-prefix", join(dirname(target), "mamba"), "--prefix", prefix];
  const create = ["create", "--yes", "--log-level", "error", ...channel, ...folders, `${name}==${version}`];
  const keep = removeAtExit(home);
  try {
    await promisify(execFile)(micromamba, create, { env, signal, timeout: TOOL_TIMEOUT_MS }).catch(
      (error: { stderr?: string }) => {
        if (tellsOfFullDisk(error.stderr ?? "") || !hasRoom(home))
          throw new DiskFullError("micromamba failed", environments);
        throw new Error(`micromamba failed: ${reasonIn(error.stderr)}`);
      },
    );
    const binary = join(prefix, "bin", command);
    const installed = await versionOf(binary);
    await symlink(binary, target);
    return installed;
  } catch (error) {
    await rm(home, { recursive: true, force: true });
    throw error;
  } finally {
    keep();
  }
}
