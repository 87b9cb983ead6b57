import { randomUUID } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type ImportNote,
  type ImportOptions,
  type ImportResult,
  importProgressSubject,
  isProblem,
  ops,
} from "@lacewing/contracts";
import { removeAtExit, StartError } from "@lacewing/service/boot";
import { asOperator, type Operating } from "../installation/as-operator.ts";
import { writeOutput } from "../write-output.ts";
import { askAboutUnclear } from "./ask-about-unclear.ts";
import { dryRunReport, importReport } from "./import-report.ts";
import { type InputFile, listFiles } from "./list-files.ts";
import { packFiles } from "./pack-files.ts";
import { progressBar } from "./progress-bar.ts";

type Options = ImportOptions & { dryRun?: boolean; apiKey?: string };

async function send(
  { client, token, nats, words }: Operating,
  files: InputFile[],
  { dryRun, apiKey: _, ...options }: Options,
): Promise<ImportResult> {
  const reading = progressBar(
    words.t("import.reading"),
    files.reduce((sum, { size }) => sum + size, 0),
  );
  const bytes = packFiles(files, reading.advance);
  if (dryRun) return client.upload(ops.importBugs, { ...options, dryRun }, bytes, token).finally(reading.finish);
  const { bugs } = await client.upload(ops.surveyImport, options, bytes, token);
  reading.finish();

  const [importing, progress] = [progressBar(words.t("import.importing"), bugs), randomUUID()];
  let done = 0;
  nats.subscribe(importProgressSubject(progress), {
    callback(_error, message) {
      importing.advance(Number(message.string()) - done);
      done = Number(message.string());
    },
  });
  const result = await client.upload(ops.importBugs, { ...options, progress }, packFiles(files), token);
  importing.finish();
  return result;
}

/** A live Bugzilla is first copied into a file. */
async function localPaths(
  { client, token, words }: Operating,
  paths: string[],
  folder: string,
  apiKey?: string,
): Promise<string[]> {
  const local: string[] = [];
  for (const path of paths) {
    if (!/^https?:\/\//i.test(path)) {
      local.push(path);
      continue;
    }
    console.error(words.t("import.fetching"));
    const { body, filename } = await client.download(ops.fetchBugzilla, { url: path, apiKey }, token);
    local.push(join(folder, `${local.length + 1}-${filename}`));
    await writeOutput(body, local.at(-1));
  }
  return local;
}

/** Fails when something that holds bugs could not be imported, or when nothing given holds any. */
export function runImport(paths: string[], options: Options): Promise<void> {
  return asOperator(async (operating) => {
    const { words } = operating;
    const folder = await mkdtemp(join(tmpdir(), "lacewing-fetched-"));
    const release = removeAtExit(folder);
    const notes: ImportNote[] = [];
    let result: ImportResult;
    try {
      const files = listFiles(await localPaths(operating, paths, folder, options.apiKey), notes);
      const canAsk = process.stdin.isTTY && process.stderr.isTTY && !options.dryRun && !options.unclear;
      const unclear = canAsk
        ? await askAboutUnclear(words, await send(operating, files, { ...options, dryRun: true }))
        : options.unclear;
      result = await send(operating, files, { ...options, unclear });
    } catch (error) {
      if (isProblem(error) && error.status >= 500)
        throw new StartError(`\n${words.describe(error)}\n${words.t("import.runAgain")}`);
      throw error;
    } finally {
      await rm(folder, { recursive: true, force: true });
      release();
    }
    const { counts } = result;
    notes.push(...result.notes);
    console.log(importReport(words, counts, notes));
    if (options.dryRun) console.log(dryRunReport(words, result));
    if (notes.some(({ kind }) => kind === "failed")) throw new StartError(words.t("import.incomplete"));
    const stubs = notes.filter(({ code }) => code === "notFound" || code === "notExported");
    const found =
      counts.bugs + counts.alreadyImported + counts.updated + counts.comments + counts.products + stubs.length;
    if (found + counts.heldBack === 0 && notes.length > 0) throw new StartError(words.t("import.nothingFound"));
  });
}
