import { setTimeout as sleep } from "node:timers/promises";

const SLICE_MS = 15;
const LONGEST_PAUSE_MS = 25;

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
      await sleep(Math.min(workedMs / 2, LONGEST_PAUSE_MS));
      workedMs = 0;
    }
    return result;
  };
}
