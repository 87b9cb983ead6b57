import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { onTestFinished } from "vitest";

setFlagsFromString("--expose-gc");
export const collectGarbage = runInNewContext("gc");

/** Forces a full collection again and again until the test ends, which is what a time limit has to outlive. */
export function keepCollectingGarbage(everyMs = 2_000, onFinished = onTestFinished) {
  const timer = setInterval(collectGarbage, everyMs);
  onFinished(() => clearInterval(timer));
}
