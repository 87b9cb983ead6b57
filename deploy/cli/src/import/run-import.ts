import {
  type ImportCounts,
  type ImportNote,
  type ImportOptions,
  isProblem,
  noImportCounts,
  ops,
} from "@lacewing/contracts";
import { connectOperator, loadSettings, type Operator, StartError } from "@lacewing/service";
import { createTemplates, type Words } from "@lacewing/templating";
import { findInstallation } from "../installation/find-installation.ts";
import { importReport } from "./import-report.ts";
import { type InputFile, listFiles } from "./list-files.ts";
import { inGroups, packFiles } from "./pack-files.ts";
import { progressBar } from "./progress-bar.ts";

interface Outcome {
  counts: ImportCounts;
  notes: ImportNote[];
}

async function send(
  { client, token }: Operator,
  words: Words,
  files: InputFile[],
  options: ImportOptions,
  outcome: Outcome,
) {
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  const reading = progressBar(words.t("import.reading"), bytes);
  await client.upload(ops.surveyImport, options, packFiles(files, reading.advance), token);
  reading.finish();

  const importing = progressBar(words.t("import.importing"), bytes);
  for (const group of inGroups(files)) {
    const { counts, notes } = await client.upload(ops.importBugs, options, packFiles(group, importing.advance), token);
    for (const name of Object.keys(counts) as (keyof ImportCounts)[]) outcome.counts[name] += counts[name];
    for (const note of notes) outcome.notes.push(note);
  }
  importing.finish();
}

/** Fails when something that holds bugs could not be imported, or when nothing given holds any. */
export async function runImport(paths: string[], options: ImportOptions): Promise<void> {
  const settings = await findInstallation(loadSettings(process.env));
  const words = createTemplates(settings, console.error).wordsFor();
  const outcome: Outcome = { counts: noImportCounts(), notes: [] };
  const { counts, notes } = outcome;
  const files = listFiles(paths, notes);

  let operator: Operator | undefined;
  try {
    operator = await connectOperator(settings);
    if (files.length > 0) await send(operator, words, files, options, outcome);
  } catch (error) {
    if (!isProblem(error)) throw error;
    throw new StartError(`\n${words.describe(error)}${error.status >= 500 ? `\n${words.t("import.runAgain")}` : ""}`);
  } finally {
    await operator?.close();
  }

  console.log(importReport(words, counts, notes));
  if (notes.some(({ kind }) => kind === "failed")) throw new StartError(words.t("import.incomplete"));
  const stubs = notes.filter(({ code }) => code === "notFound" || code === "notExported");
  if (counts.bugs + counts.alreadyImported + stubs.length === 0) throw new StartError(words.t("import.nothingFound"));
}
