import { readFileSync, statSync } from "node:fs";
import { decodeText, StartError } from "@lacewing/service/boot";
import { convertChain } from "./convert-chain.ts";

const LARGEST_BYTES = 1_000_000;

/** Whether a path is Ozibug's settings, by its name or else by its content. */
export function isOzibugSettings(path: string): boolean {
  if (path.toLowerCase().endsWith(".properties")) return true;
  try {
    const stats = statSync(path);
    if (!stats.isFile() || stats.size > LARGEST_BYTES) return false;
    return /^(?:[ \t]*(?:[#!].*|[\w.-]+[ \t]*[=:].*)?\n)*?[ \t]*authentication\.handler\./.test(
      decodeText(readFileSync(path)),
    );
  } catch {
    return false;
  }
}

export function printSettings(path: string): void {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw new StartError(`Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
  process.stdout.write(convertChain(decodeText(bytes), console.error));
}
