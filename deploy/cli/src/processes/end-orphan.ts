import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { StartError } from "@lacewing/service/boot";
import { readJsonFile } from "../private-files.ts";
import { isRunning, processRecord } from "./process-record.ts";

const PATIENCE_MS = 20_000;

export function recordFileIn(folder: string): string {
  return join(folder, "process.json");
}

/** Ends the server that an earlier start left running in `folder`. The caller holds the installation's lock. */
export async function endOrphan(title: string, folder: string, report: (line: string) => void): Promise<void> {
  const record = readJsonFile(recordFileIn(folder), processRecord);
  if (!record || !isRunning(record, folder)) return;

  report(`Stopping the ${title} that an earlier start left running…`);
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    try {
      process.kill(record.pid, signal);
    } catch {
      // It has just ended, or is another user's. The wait below tells which.
    }
    for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline; await sleep(25)) {
      if (!isRunning(record, folder)) return;
    }
  }
  throw new StartError(`An earlier ${title} (process ${record.pid}) still uses ${folder}. End it and start again.`);
}
