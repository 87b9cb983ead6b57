import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { StartError } from "@lacewing/service/boot";
import { reasonOf } from "./reason-of.ts";

/** A pipeline never finds half a file. */
async function save(body: Readable, file: string, mode: number | undefined): Promise<void> {
  const unfinished = `${file}.${process.pid}.part`;
  try {
    await pipeline(body, createWriteStream(unfinished, { mode, flush: true }));
    await rename(unfinished, file);
  } catch (error) {
    await rm(unfinished, { force: true }).catch(() => {});
    throw new StartError(`Cannot write ${file}: ${reasonOf(error).replace(unfinished, () => file)}`);
  }
}

/** To a file or, without one, to standard output. */
export async function writeOutput(body: Readable, file: string | undefined, mode?: number): Promise<void> {
  if (file) return save(body, file, mode);
  await pipeline(body, process.stdout, { end: false }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw new StartError(`The output broke off: ${reasonOf(error)}`);
  });
}
