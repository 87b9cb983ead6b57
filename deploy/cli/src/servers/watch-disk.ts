import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { hasRoom, tellsOfFullDisk, watchedFolders } from "@lacewing/service/boot";
import { logFileIn } from "../processes/spawn-server.ts";

const EVERY_MS = 1_000;
const RESTART_CHECK_MS = 5_000;
/** A disk that was full stays so until this much is free. */
export const ROOM_BYTES = 32 * 2 ** 20;
/** MongoDB writes its journal in files of 100 MB. */
export const JOURNAL_BYTES = 128 * 2 ** 20;
const LOG_TAIL_BYTES = 256 * 1_024;

export function endOfLog(folder: string): string {
  let log: number | undefined;
  try {
    log = openSync(logFileIn(folder), "r");
    const tail = Buffer.alloc(LOG_TAIL_BYTES);
    const length = readSync(log, tail, 0, tail.length, Math.max(0, fstatSync(log).size - tail.length));
    return tail.toString("utf8", 0, length);
  } catch {
    return "";
  } finally {
    if (log !== undefined) closeSync(log);
  }
}

/**
 * A server that wants a file of `neededBytes` can fill the disk, fail, and remove the file again. Its log then has no
 * word of it, for want of room.
 */
export function ranOutOfRoom(folder: string, neededBytes?: number): boolean {
  return !hasRoom(folder, neededBytes) || tellsOfFullDisk(endOfLog(folder));
}

/** Calls `restart` once there is room after a write has failed, for a server that would go on failing. The result ends that. */
export function restartAfterFullDisk(folder: string, restart: () => void): () => void {
  let wasFull = false;
  const timer = setInterval(() => {
    wasFull ||= ranOutOfRoom(folder);
    if (!wasFull || !hasRoom(folder, ROOM_BYTES)) return;
    wasFull = false;
    restart();
  }, RESTART_CHECK_MS).unref();
  return () => clearInterval(timer);
}

/**
 * Says when the disk of a server's folder fills and when it has room again, and has the services say so too.
 * `isWaiting` tells whether the server is down for want of room. The result ends the watch.
 */
export function watchDisk(folder: string, report: (line: string) => void, isWaiting: () => boolean): () => void {
  let wasFull = false;
  const isFull = (): boolean => isWaiting() || !(wasFull ? hasRoom(folder, ROOM_BYTES) : hasRoom(folder));
  const name = join(basename(dirname(folder)), basename(folder));
  watchedFolders.set(name, { path: folder, isFull });
  const timer = setInterval(() => {
    if (isFull() === wasFull) return;
    wasFull = !wasFull;
    report(`The disk that holds ${folder} ${wasFull ? "is full. Make room on it." : "has room again."}`);
  }, EVERY_MS).unref();
  return () => {
    clearInterval(timer);
    watchedFolders.delete(name);
  };
}
