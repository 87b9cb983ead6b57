import { createWriteStream } from "node:fs";
import { rename } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import type { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { DiskFullError, isDiskFull, StartError } from "@lacewing/service/boot";
import { reasonOf } from "./reason-of.ts";
import { withUnfinished } from "./unfinished-files.ts";

/** The file is not at fault: what it was being filled from failed. That failure is the `cause`. */
export class ContentError extends StartError {
  constructor(file: string, cause: unknown) {
    super(`${file} was not written, because its content broke off: ${reasonOf(cause)}`, { cause });
  }
}

/** A pipeline never finds half a file. */
function save(body: Readable, file: string, mode: number | undefined): Promise<void> {
  return withUnfinished(file, async (unfinished) => {
    const output = createWriteStream(unfinished, { mode, flush: true });
    // A pipeline passes an error on to its other end, so only the first to report it is at fault.
    let failedFirst: Readable | Writable | undefined;
    for (const stream of [body, output]) {
      stream.once("error", () => {
        failedFirst ??= stream;
      });
    }
    try {
      await pipeline(body, output);
      await rename(unfinished, file);
    } catch (error) {
      if (failedFirst === body) throw new ContentError(file, error);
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
