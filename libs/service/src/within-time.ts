// Every time limit is made here. On Node 20 the signal of `AbortSignal.timeout` can be garbage-collected before it
// fires, whereas the timers in this file hold on to theirs.
import { setMaxListeners } from "node:events";

export class TimeLimitError extends Error {
  override name = "TimeLimitError";

  constructor(seconds: number) {
    super(`It gave no answer within ${seconds} s`);
  }
}

/** Counts the limit anew from now, for work that has made progress. It can be given another length. */
export type RestartLimit = (seconds?: number) => void;

/**
 * Rejects with a `TimeLimitError` when `work` takes too long, or with the reason of `stopping` when that aborts, and
 * tells `work` so through its signal. Work that takes no notice runs on, and its late answer is ignored.
 */
export async function withinTime<Result>(
  seconds: number,
  work: (signal: AbortSignal, restart: RestartLimit) => Result | Promise<Result>,
  stopping?: AbortSignal,
): Promise<Result> {
  stopping?.throwIfAborted();
  const late = new AbortController();
  const givenUp = new Promise<never>((_, reject) => {
    late.signal.addEventListener("abort", () => reject(late.signal.reason));
  });
  const stop = (): void => late.abort(stopping?.reason);
  let timer: NodeJS.Timeout | undefined;
  let hasEnded = false;

  function restart(length = seconds): void {
    clearTimeout(timer);
    if (!hasEnded) timer = setTimeout(() => late.abort(new TimeLimitError(length)), length * 1_000);
  }

  restart();
  // One such signal serves all the work of a service.
  if (stopping) setMaxListeners(0, stopping);
  stopping?.addEventListener("abort", stop);
  try {
    return await Promise.race([givenUp, work(late.signal, restart)]);
  } finally {
    hasEnded = true;
    clearTimeout(timer);
    stopping?.removeEventListener("abort", stop);
  }
}
