import { randomUUID } from "node:crypto";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { DiskFullError, hasRoom, isDiskFull, StartError } from "@lacewing/service/boot";
import { withUnfinished } from "../../unfinished-files.ts";
import { cacheFolder } from "./find-programs.ts";

/** Gives `work` a folder in the cache, from which it can rename what it has finished, and removes the rest. */
export function inStaging<Result>(
  title: string,
  env: NodeJS.ProcessEnv,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const cache = cacheFolder(env);
  const noRoom = (): Error => new DiskFullError(`${title} could not be obtained`, cache);
  return withUnfinished(join(cache, `.download-${randomUUID()}`), async (staging) => {
    await mkdir(staging, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
      if (isDiskFull(error)) throw noRoom();
      throw new StartError(`Cannot write to ${cache} (${error.code}). Set XDG_CACHE_HOME to a folder of yours.`);
    });
    return work(staging).catch((error: unknown) => {
      // Some programs that unpack pass over a write that fails, and stumble only later.
      throw isDiskFull(error) || !hasRoom(cache) ? noRoom() : error;
    });
  });
}
