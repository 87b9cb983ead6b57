import { context, ROOT_CONTEXT } from "@opentelemetry/api";
import type { Logger } from "./telemetry/logger.ts";

export interface Repeating {
  /** Runs the work soon, instead of at the end of the interval. */
  wake(): void;
  /** Waits for a run that has begun. */
  stop(): Promise<void>;
}

/**
 * Runs `work` now, at each interval and when woken, never twice at once. A run that fails is logged once, and tried
 * again after `retryMs`. Woken, it waits `gatherMs`; woken during a run, which says that there is much to do, `busyMs`.
 */
export function repeat(
  options: { name: string; log: Logger; everyMs: number; gatherMs?: number; busyMs?: number; retryMs?: number },
  work: () => Promise<void>,
): Repeating {
  const { name, log, everyMs, gatherMs = 0, busyMs = gatherMs, retryMs = everyMs } = options;
  let timer: NodeJS.Timeout | undefined;
  let running: Promise<void> | undefined;
  let woken = false;
  let stopped = false;
  let failing = false;

  function runAfter(delayMs: number): void {
    clearTimeout(timer);
    if (stopped) return;
    // A run serves many requests, so it is no part of the trace of the one that woke it.
    timer = context.with(ROOT_CONTEXT, () =>
      setTimeout(() => {
        running = run();
      }, delayMs),
    );
  }

  async function run(): Promise<void> {
    woken = false;
    try {
      await work();
      failing = false;
    } catch (err) {
      if (!failing && !stopped) log.warn({ err }, `${name} failed, and will be tried again`);
      failing = true;
    }
    running = undefined;
    if (failing) runAfter(retryMs);
    else runAfter(woken ? busyMs : everyMs);
  }

  runAfter(0);
  return {
    wake() {
      if (!woken && !running) runAfter(gatherMs);
      woken = true;
    },
    async stop() {
      stopped = true;
      clearTimeout(timer);
      await running;
    },
  };
}
