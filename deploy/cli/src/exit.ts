import { dirname } from "node:path";
import { DiskFullError, isDiskFull, StartError } from "@lacewing/service/boot";

/** Ends the process even if a library has left a timer behind, but not before a slow pipe has taken the output. */
export async function exit(): Promise<never> {
  const streams = [process.stdout, process.stderr];
  await Promise.all(streams.map((stream) => new Promise((resolve) => stream.write("", resolve))));
  process.exit();
}

/** What the operator can fix is told in a sentence. Anything else is a defect, and comes with its stack. */
export function reportFailure(error: unknown): void {
  if (error instanceof StartError) console.error(error.message);
  else if (isDiskFull(error)) {
    const { path } = error as NodeJS.ErrnoException;
    console.error(new DiskFullError("A file could not be written", path ? dirname(path) : "it").message);
  } else console.error(error);
  process.exitCode = 1;
}
