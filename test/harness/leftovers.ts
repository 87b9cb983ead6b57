import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inject } from "vitest";

const pending = new Set();

/** What went wrong beside a test, such as a script error in a page. Any of them fails the test. */
export const complaints = [];

/** Gives a function that does `end` once. If no test has called it by the end of the file, the harness does. */
export function endWithFile(end) {
  let ending = null;
  const endOnce = () => {
    pending.delete(endOnce);
    ending ??= end();
    return ending;
  };
  pending.add(endOnce);
  return endOnce;
}

export async function endLeftovers() {
  for (const end of [...pending].reverse()) await end();
}

/** An empty folder that is removed with the run. */
export function temporaryFolder() {
  return mkdtempSync(join(inject("run").folder, "t-"));
}

/** `files` are contents by their path within the folder. */
export function writeFiles(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
  return folder;
}
