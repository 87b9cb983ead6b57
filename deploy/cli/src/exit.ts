import { StartError } from "@lacewing/service/boot";

/** Ends the process even if a library has left a timer behind, but not before a slow pipe has taken the output. */
export async function exit(): Promise<never> {
  const streams = [process.stdout, process.stderr];
  await Promise.all(streams.map((stream) => new Promise((resolve) => stream.write("", resolve))));
  process.exit();
}

/** What the operator can fix is told in a sentence. Anything else is a defect, and comes with its stack. */
export function reportFailure(error: unknown): void {
  console.error(error instanceof StartError ? error.message : error);
  process.exitCode = 1;
}
