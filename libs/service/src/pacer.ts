import { setImmediate as nextTurnOfLoop, setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 15;
const LONGEST_PAUSE_MS = 120;

let lastPause: Promise<unknown> = Promise.resolve();

/** It begins after the slice that follows the pause before it, so several computations cannot fill each other's pauses. */
function pause(milliseconds: number): Promise<unknown> {
  lastPause = lastPause.then(async () => {
    await nextTurnOfLoop();
    await sleep(milliseconds);
  });
  return lastPause;
}

/** For a step that cannot be divided, and may take several slices. No other such step comes right before or after it. */
export function withPauses<Result>(step: () => Result): Promise<Result> {
  const result = lastPause.then(async () => {
    await nextTurnOfLoop();
    const beganAt = performance.now();
    try {
      return step();
    } finally {
      await sleep(Math.min(performance.now() - beganAt, LONGEST_PAUSE_MS));
    }
  });
  lastPause = Promise.allSettled([result]);
  return result;
}

/** Runs one step of a long computation. */
export type Pace = <Result>(step: () => Result) => Promise<Result>;

/**
 * For one request's computation in many steps. After each slice of work it pauses, long enough for another request to
 * get through all its round trips: a mere turn of the event loop would let it make only one.
 */
export function pacer(): Pace {
  let workedMs = 0;
  return async (step) => {
    const beganAt = performance.now();
    const result = step();
    workedMs += performance.now() - beganAt;
    if (workedMs >= SLICE_MS) {
      await pause(Math.min(workedMs / 2, LONGEST_PAUSE_MS));
      workedMs = 0;
    }
    return result;
  };
}

const ITEMS_PER_STEP = 2_000;

/** For items that are many, and are worked out one by one. */
export async function forEachPaced<Item>(pace: Pace, items: Iterator<Item>, use: (item: Item) => void): Promise<void> {
  function useSome(): boolean {
    for (let used = 0; used < ITEMS_PER_STEP; used++) {
      const next = items.next();
      if (next.done) return false;
      use(next.value);
    }
    return true;
  }
  for (let hasMore = true; hasMore; ) hasMore = await pace(useSome);
}
