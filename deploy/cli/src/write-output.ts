import { createWriteStream } from "node:fs";
import { rename } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { DiskFullError, isDiskFull, StartError } from "@lacewing/service/boot";
import { reasonOf } from "./reason-of.ts";
import { withUnfinished } from "./unfinished-files.ts";

/** A pipeline never finds half a file. */
function save(body: Readable, file: string, mode: number | undefined): Promise<void> {
  return withUnfinished(file, async (unfinished) => {
    try {
      await pipeline(body, createWriteStream(unfinished, { mode, flush: true }));
      await rename(unfinished, file);
    } catch (error) {
      if (isDiskFull(error)) throw new DiskFullError(`Cannot write ${file}`, dirname(resolve(file)));
      throw new StartError(`Cannot write ${file}: ${reasonOf(error).replace(unfinished, () => file)}`);
    }
  });
}

/** To a file or, without one, to standard output. */
export async function writeOutput(body: Readable, file: string | undefined, mode?: number): Promise<void> {
  if (file) return save(body, file, mode);
  await pipeline(body, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (isDiskFull(error)) throw new DiskFullError("The output broke off", "the output");
    if (error.code !== "EPIPE") throw new StartError(`The output broke off: ${reasonOf(error)}`);
  });
}
