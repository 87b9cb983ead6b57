import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { StartError } from "@lacewing/service/boot";
import { cacheFolder } from "./find-programs.ts";

/** Gives `work` a folder in the cache, from which it can rename what it has finished, and removes the rest. */
export async function inStaging<Result>(
  env: NodeJS.ProcessEnv,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const cache = cacheFolder(env);
  const staging = await mkdir(cache, { recursive: true })
    .then(() => mkdtemp(join(cache, ".download-")))
    .catch((error: NodeJS.ErrnoException) => {
      throw new StartError(`Cannot write to ${cache} (${error.code}). Set XDG_CACHE_HOME to a folder of yours.`);
    });
  return work(staging).finally(() => rm(staging, { recursive: true, force: true }));
}
