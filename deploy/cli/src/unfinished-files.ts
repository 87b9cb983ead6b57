// What is still being written has a name that says by whom. So a later command can tell what a power cut left behind
// from what another command is writing right now, also one on another host that shares the folder.
import { createHash } from "node:crypto";
import { lstatSync, readdirSync, readlinkSync, rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import { hostname } from "node:os";
import { basename, dirname, join } from "node:path";
import { removeAtExit } from "@lacewing/service/boot";
import { bootId, startOf } from "./processes/process-record.ts";

/** A process elsewhere cannot be asked for. One that has written nothing for this long is taken to have ended. */
const ABANDONED_AFTER_MS = 6 * 3_600_000;

/** Is the same for processes that know each other by the same ids. */
function placeOfThisProcess(): string {
  let namespace = "";
  try {
    namespace = readlinkSync("/proc/self/ns/pid");
  } catch {
    // Only Linux has them.
  }
  return createHash("sha256").update(`${hostname()} ${bootId()} ${namespace}`).digest("hex").slice(0, 8);
}

export function unfinishedNameOf(target: string, pid = process.pid): string {
  return `${target}.lacewing-${placeOfThisProcess()}-${pid}.part`;
}

function isAbandoned(path: string, target: string): boolean {
  const [, place, pid] = /\.lacewing-([0-9a-f]{8})-(\d{1,10})\.part$/.exec(path) ?? [];
  if (place === placeOfThisProcess()) return startOf(Number(pid)) === undefined;
  if (place) return lstatSync(path).mtimeMs < Date.now() - ABANDONED_AFTER_MS;
  // Release 0.1.0 wrote TARGET.PID.part. Beside another target, a file with such a name may be anyone's.
  const [ending = "", writer] = /\.(\d{1,10})\.part$/.exec(path) ?? [];
  return basename(path) === basename(target) + ending && writer !== undefined && !startOf(Number(writer));
}

function removeAbandoned(target: string): void {
  const folder = dirname(target);
  let names: string[] = [];
  try {
    names = readdirSync(folder).filter((name) => name.endsWith(".part"));
  } catch {
    // A folder can take files and yet not be listed.
  }
  for (const path of names.map((name) => join(folder, name))) {
    try {
      if (isAbandoned(path, target)) rmSync(path, { recursive: true, force: true });
    } catch {
      // It is another user's, or has just gone.
    }
  }
}

/** Gives `work` a path beside `target` for a file or folder, of which nothing stays however the work or process ends. */
export async function withUnfinished<Result>(target: string, work: (path: string) => Promise<Result>): Promise<Result> {
  removeAbandoned(target);
  const path = unfinishedNameOf(target);
  const release = removeAtExit(path);
  try {
    return await work(path);
  } finally {
    await rm(path, { recursive: true, force: true }).catch(() => {});
    release();
  }
}
