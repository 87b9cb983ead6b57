import { spawn } from "node:child_process";
import { rmSync } from "node:fs";
import { resolve } from "node:path";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const paths = new Set<string>();

function removeAll(): void {
  for (const path of paths) {
    try {
      rmSync(path, { recursive: true, force: true });
    } catch {
      // Its shell tries once more.
    }
  }
}

function onSignal(signal: NodeJS.Signals): void {
  // A command that stops in good order finishes with its files itself.
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  process.off(signal, onSignal);
  process.kill(process.pid, signal);
}

function listen(method: "on" | "off"): void {
  process[method]("exit", removeAll);
  for (const signal of SIGNALS) process[method](signal, onSignal);
}

/** Removes a temporary file or folder should this process end, in whatever way, before the result is called. */
export function removeAtExit(given: string): () => void {
  const path = resolve(given);
  // For SIGKILL and crashes: the shell's `read` returns when our pipe closes.
  const watcher = spawn("/bin/sh", ["-c", 'read _; command -p rm -rf -- "$1"', "lacewing-cleaner", path], {
    detached: true,
    stdio: ["pipe", "ignore", "ignore"],
  });
  watcher.on("error", () => {});
  if (paths.size === 0) listen("on");
  paths.add(path);
  return () => {
    watcher.kill("SIGKILL");
    if (paths.delete(path) && paths.size === 0) listen("off");
  };
}
