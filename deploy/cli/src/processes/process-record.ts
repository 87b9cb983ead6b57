import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { z } from "zod";

/** A process id alone proves nothing: ids are reused, and a copied folder brings its records along. */
export const processRecord = z.object({ pid: z.number().int().min(1), startedAt: z.string(), folder: z.string() });
export type ProcessRecord = z.infer<typeof processRecord>;

/** When the process started, in the system's own terms. Undefined once it has ended. */
export function startOf(pid: number): string | undefined {
  if (process.platform !== "linux") {
    const env = { LC_ALL: "C", TZ: "UTC" };
    const { stdout } = spawnSync("/bin/ps", ["-o", "state=,lstart=", "-p", String(pid)], { encoding: "utf8", env });
    return /^\s*[^Z\s]\S*\s+(.+)/.exec(stdout ?? "")?.[1];
  }
  try {
    // The fields of proc(5) from the third on. The second, the name, may hold spaces and brackets.
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8")
      .replace(/^.*\) /s, "")
      .split(" ");
    const [state, threads, startTicks] = [fields[0], fields[17], fields[19]];
    if (state === "Z" && Number(threads) <= 1) return undefined;
    return `${bootId()}/${startTicks}`;
  } catch {
    return undefined;
  }
}

export function bootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  } catch {
    return "";
  }
}

/** Stays the same when the folder is renamed or reached through a link, and differs in a copy. */
function identityOf(folder: string): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `${dev}/${ino}`;
}

export function recordOf(pid: number, folder: string): ProcessRecord {
  return { pid, startedAt: startOf(pid) ?? "", folder: identityOf(folder) };
}

/** Whether the very process that was recorded still runs, and was recorded for this very folder. */
export function isRunning(record: ProcessRecord, folder: string): boolean {
  return record.folder === identityOf(folder) && startOf(record.pid) === record.startedAt;
}
