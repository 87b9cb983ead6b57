import { createInterface } from "node:readline/promises";
import type { ImportOptions, ImportResult } from "@lacewing/contracts";
import type { Words } from "@lacewing/templating";
import { unclearLines } from "./import-report.ts";

/** Shows the rows that may have been imported before, and waits for an answer. Anything but a yes keeps them apart. */
export async function askAboutUnclear(words: Words, preview: ImportResult): Promise<ImportOptions["unclear"]> {
  if (preview.counts.unclear === 0) return undefined;
  console.error(unclearLines(words, preview).join("\n"));
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${words.t("import.ask")} `).finally(() => terminal.close());
  return /^(y|yes|j|ja|o|oui)$/i.test(answer.trim()) ? "same" : "new";
}
