import { readFile, writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { type RestartLimit, TimeLimitError, withinTime } from "@lacewing/service/boot";
import { reasonOf } from "../../reason-of.ts";
import { checkSha256, extractFromTarGz } from "./archives.ts";
import type { ObtainOptions, Program } from "./program.ts";

/** A download is given up when this much more of it takes longer than the patience. */
const PROGRESS_BYTES = 64 * 1_024;
const PATIENCE_SECONDS = 60;

async function fetchOrExplain(url: string, signal: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal }).catch((error: unknown) => {
    throw new Error(`${new URL(url).host} cannot be reached: ${reasonOf(error)}`);
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response;
}

async function* withProgress({ body }: Response, onProgress: () => void): AsyncIterable<Uint8Array> {
  let bytes = 0;
  for await (const chunk of body ?? []) {
    bytes += chunk.length;
    if (bytes >= PROGRESS_BYTES) onProgress();
    bytes %= PROGRESS_BYTES;
    yield chunk;
  }
}

export async function downloadTo(
  file: string,
  url: string,
  stopping: AbortSignal,
  seconds = PATIENCE_SECONDS,
): Promise<void> {
  const save = async (signal: AbortSignal, restart: RestartLimit): Promise<void> =>
    writeFile(file, withProgress(await fetchOrExplain(url, signal), restart));
  await withinTime(seconds, save, stopping).catch((error: unknown) => {
    if (!(error instanceof TimeLimitError)) throw error;
    throw new Error(`${new URL(url).host} sent next to nothing for ${seconds} s`);
  });
}

/** `sums` is in the form that `sha256sum` writes: a sum and a file's name on each line. */
function publishedSum(sums: string, name: string): string {
  for (const [, sum, file] of sums.matchAll(/^([0-9a-f]{64})\s+\*?(\S+)/gim)) {
    if (sum && file && basename(file) === name) return sum;
  }
  throw new Error(`no SHA-256 is published for ${name}`);
}

export async function fetchFromVendor(program: Program, target: string, options: ObtainOptions): Promise<void> {
  const { archive, sums } = await program.vendor.locate(options.env);
  await downloadTo(`${target}.sums`, sums, options.signal);
  const sum = publishedSum(await readFile(`${target}.sums`, "utf8"), basename(archive));
  const file = `${target}.tgz`;
  await downloadTo(file, archive, options.signal);
  await checkSha256(file, sum);
  await extractFromTarGz(file, program.command, target);
}
