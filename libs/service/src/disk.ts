import { statfsSync } from "node:fs";
import { StartError } from "./start-error.ts";

/** With less than this free, the next write of any size fails. */
const FULL_BYTES = 2 ** 20;

export class DiskFullError extends StartError {
  override name = "DiskFullError";

  /** `failure` says what could not be done, such as "MongoDB could not start". */
  constructor(failure: string, folder: string, room = "room") {
    super(`${failure}: the disk that holds ${folder} is full. Make ${room} on it, and try again.`);
  }
}

/** For the output of another program, and for its log. */
export function tellsOfFullDisk(text: string): boolean {
  return /no space left on device|disk quota exceeded/i.test(text);
}

export function isDiskFull(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code } = error as NodeJS.ErrnoException;
  if (error instanceof DiskFullError || code === "ENOSPC" || code === "EDQUOT") return true;
  return tellsOfFullDisk(error.message) || isDiskFull(error.cause);
}

/** A folder that cannot be asked, such as one that is missing, counts as having room. */
export function hasRoom(folder: string, bytes = FULL_BYTES): boolean {
  try {
    const { blocks, bavail, bsize, files, ffree } = statfsSync(folder);
    // Some file systems give 0 for what they do not count.
    return (blocks === 0 || bavail * bsize >= bytes) && (files === 0 || ffree > 0);
  } catch {
    return true;
  }
}

export interface WatchedFolder {
  path: string;
  isFull(): boolean;
}

/**
 * The folders of the servers that this process runs, by their path within the site's folder, which anyone may be told.
 * Its services name a full one in their problems and their status.
 */
export const watchedFolders = new Map<string, WatchedFolder>();

export const DATABASE_FOLDER = "data/mongodb";

/** MongoDB 8 builds no index with less than 500 MB free. */
export function databaseFullError(failure: string, folder = watchedFolders.get(DATABASE_FOLDER)?.path): DiskFullError {
  return new DiskFullError(failure, folder ?? "MongoDB's data", "at least 500 MB of room");
}
