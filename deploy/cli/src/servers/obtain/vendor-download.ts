import { writeFile } from "node:fs/promises";
import { basename } from "node:path";
import { reasonOf } from "../../reason-of.ts";
import { checkSha256, extractFromTarGz } from "./archives.ts";
import type { ObtainOptions, Program } from "./program.ts";

export async function fetchOrExplain(url: string, signal: AbortSignal): Promise<Response> {
  const response = await fetch(url, { signal }).catch((error: unknown) => {
    throw new Error(`${new URL(url).host} cannot be reached: ${reasonOf(error)}`);
  });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response;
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
  const sum = publishedSum(await (await fetchOrExplain(sums, options.signal)).text(), basename(archive));
  const file = `${target}.tgz`;
  await writeFile(file, (await fetchOrExplain(archive, options.signal)).body ?? "");
  await checkSha256(file, sum);
  await extractFromTarGz(file, program.command, target);
}
