import { spawn } from "node:child_process";
import { closeSync, existsSync, openSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { writePrivateFile } from "../private-files.ts";
import { recordFileIn } from "./end-orphan.ts";
import { recordOf } from "./process-record.ts";

const STOP_PATIENCE_MS = 30_000;

export interface ServerProcess {
  /** Says how it ended, such as "signal SIGKILL". Never rejects. */
  ended: Promise<string>;
  hasEnded(): boolean;
  stop(): Promise<void>;
}

export function logFileIn(folder: string): string {
  return join(folder, "server.log");
}

/** Ends `pid` should this process die first, even by SIGKILL: the shell's `read` returns when our pipe closes. */
function tieToThisProcess(pid: number): () => void {
  const watcher = spawn("/bin/sh", ["-c", 'read _; kill "$1"', "lacewing-watcher", String(pid)], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  // Without a shell the server is left for the next start to end.
  watcher.on("error", () => {});
  return () => void watcher.kill("SIGKILL");
}

export function spawnServer(binary: string, args: string[], folder: string, env?: NodeJS.ProcessEnv): ServerProcess {
  const logFile = logFileIn(folder);
  if (existsSync(logFile)) renameSync(logFile, `${logFile}.previous`);
  const log = openSync(logFile, "a", 0o600);
  // In a group of its own, a server does not get the terminal's Ctrl-C, and outlasts the services that use it.
  const child = spawn(binary, args, { cwd: folder, env, detached: true, stdio: ["ignore", log, log] });
  closeSync(log);

  const untie = child.pid ? tieToThisProcess(child.pid) : undefined;
  try {
    if (child.pid) writePrivateFile(recordFileIn(folder), JSON.stringify(recordOf(child.pid, folder)));
  } catch (error) {
    // Without its record, nobody would know of it.
    child.kill("SIGKILL");
    untie?.();
    throw error;
  }

  let hasEnded = false;
  const ended = new Promise<string>((resolve) => {
    child.on("error", (error) => resolve(error.message));
    child.on("exit", (code, signal) => resolve(signal ? `signal ${signal}` : `exit code ${code}`));
  }).finally(() => {
    hasEnded = true;
    untie?.();
    rmSync(recordFileIn(folder), { force: true });
  });

  return {
    ended,
    hasEnded: () => hasEnded,
    async stop() {
      child.kill("SIGTERM");
      const force = setTimeout(() => child.kill("SIGKILL"), STOP_PATIENCE_MS);
      await ended;
      clearTimeout(force);
    },
  };
}
