import { once } from "node:events";
import { setFlagsFromString } from "node:v8";
import { reasonOf } from "../reason-of.ts";

const STOP_WITHIN_MS = 60_000;
/** Under npm one Ctrl-C arrives twice: from the terminal, and passed on by npm. */
const SAME_SIGNAL_MS = 1_000;

export interface Lifetime {
  /** Aborts when stopping begins, which may be in the middle of starting. */
  signal: AbortSignal;
  /** Steps run last to first. */
  onStop(step: () => unknown): void;
  /** Stops everything, and makes the command fail with `error`. */
  fail(error: unknown): void;
}

/** The embedded servers end by themselves when this process is gone. */
function giveUp(): never {
  console.error("Stopped without waiting for work in progress.");
  process.exit(1);
}

/** Starts, waits for a signal or a failure, and undoes in reverse order whatever had been started by then. */
export async function runUntilStopped(start: (lifetime: Lifetime) => Promise<void>): Promise<void> {
  // On a host with much memory V8 lets its heap grow to four times what is in use before it collects.
  setFlagsFromString("--heap-growing-percent=150");
  const steps: (() => unknown)[] = [];
  const stopping = new AbortController();
  const stopped = once(stopping.signal, "abort");
  let stoppingSince = 0;
  let failure: unknown;

  function stop(error?: unknown): void {
    if (stopping.signal.aborted) return;
    failure = error;
    stoppingSince = Date.now();
    setTimeout(giveUp, STOP_WITHIN_MS);
    stopping.abort();
  }

  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process.on(signal, () => {
      if (!stopping.signal.aborted) console.log("Stopping…");
      else if (signal === "SIGINT" && Date.now() - stoppingSince > SAME_SIGNAL_MS) giveUp();
      stop();
    });
  }
  // A closed terminal or pipe is no reason to crash, least of all halfway through stopping.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

  await start({ signal: stopping.signal, onStop: (step) => void steps.push(step), fail: stop }).catch(stop);
  await stopped;
  for (const step of steps.reverse()) {
    await (async () => step())().catch((error: unknown) => console.error(`While stopping: ${reasonOf(error)}.`));
  }
  if (failure) throw failure;
  console.log("Stopped.");
}
