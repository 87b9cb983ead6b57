import {
  type Caller,
  type ImportColumn,
  type ImportNote,
  type ImportOptions,
  type ImportResult,
  noImportCounts,
} from "@lacewing/contracts";
import type { Needs } from "../needs.ts";
import { importOwnExport } from "../portable/import-own-export.ts";
import type { ForeignBug, Note } from "./foreign-bug.ts";
import { FileMatcher } from "./matching/file-matcher.ts";
import { formOf, readExport } from "./read-export.ts";
import type { ArchivedFile } from "./reading/read-archive.ts";
import { inScratchFolder } from "./reading/spool.ts";
import { peek, unpack } from "./reading/unpack.ts";
import { recordImport } from "./record-import.ts";
import { siteDestination } from "./writing/destination.ts";
import { dryRunDestination } from "./writing/dry-run.ts";
import { fitToLimits } from "./writing/fit-to-limits.ts";
import { ImportedPeople } from "./writing/import-people.ts";
import { type Importing, type Read, writeBatch } from "./writing/write-batch.ts";

const BATCH_BUGS = 250;
const BATCH_BYTES = 8_000_000;
const PREVIEW_BUGS = 10;
/** Notes of one kind beyond this are only counted, so that they take no more memory for a larger import. */
const MOST_ALIKE = 1_000;

/** Says each warning about a file once, however often it is met. */
function noteTakers(notes: ImportNote[]): (file: string) => Note {
  const counts = new Map<string, number>();
  const overflow = new Map<string, ImportNote>();
  return (file) => {
    const said = new Set<string>();
    return (kind, code, parameters = {}) => {
      // How a file was decoded is of no interest once it turns out to be no export.
      while (code === "notAnExport" && notes.at(-1)?.file === file) notes.pop();
      const key = JSON.stringify([code, parameters]);
      if (kind === "warning" && said.has(key)) return;
      const count = (counts.get(code) ?? 0) + 1;
      counts.set(code, count);
      if (count <= MOST_ALIKE) {
        said.add(key);
        notes.push({ file, kind, code, parameters });
        return;
      }
      const more = overflow.get(code) ?? { file, kind, code: "more", parameters: {} };
      if (!overflow.has(code)) notes.push(more);
      overflow.set(code, Object.assign(more, { parameters: { count: count - MOST_ALIKE } }));
    };
  };
}

function bytesOf({ summary, comments, attachments, others }: ForeignBug): number {
  const sizes = [
    summary.length,
    ...[...others.values()].flat().map((text) => text.length),
    ...comments.map(({ text }) => text.length),
    ...attachments.map(({ content }) => content?.size ?? 0),
  ];
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** The next batch is read while the one before is being written. */
function batches(write: (batch: Read[]) => Promise<void>): { add(read: Read): Promise<void>; finish(): Promise<void> } {
  let [batch, bytes, writing]: [Read[], number, Promise<void>] = [[], 0, Promise.resolve()];
  async function flush(): Promise<void> {
    const full = batch;
    [batch, bytes] = [[], 0];
    await writing;
    if (full.length > 0) writing = write(full);
    writing.catch(() => {});
  }
  return {
    async add(read) {
      // What a later export has of the same bug must find the earlier one stored.
      if (batch.some(({ foreign }) => foreign.reference === read.foreign.reference)) await flush();
      bytes += bytesOf(read.foreign);
      if (batch.push(read) >= BATCH_BUGS || bytes >= BATCH_BYTES) await flush();
    },
    finish: () => flush().then(() => writing),
  };
}

export interface Run {
  options: ImportOptions;
  dryRun: boolean;
  /** Hears how many bugs are done. Throwing ends the import. */
  onProgress(done: number): unknown;
}

async function importFiles(
  needs: Needs,
  caller: Caller,
  files: AsyncIterable<ArchivedFile> | ArchivedFile[],
  run: Run,
  folder: string,
): Promise<ImportResult> {
  const result: ImportResult = { counts: noImportCounts(), notes: [], columns: [], preview: [], unclear: [] };
  const { counts, unclear } = result;
  const { options } = run;
  const site = siteDestination(needs, caller);
  const destination = run.dryRun ? dryRunDestination(site, needs.bus, folder) : site;
  const people = new ImportedPeople(destination, counts);
  const importing: Importing = {
    needs,
    caller,
    options,
    destination,
    people,
    counts,
    unclear,
    met: new Set(),
    heldBack: new Set(),
  };
  const noteFor = noteTakers(result.notes);
  const write = (batch: Read[]): Promise<void> =>
    run.dryRun ? writeBatch(importing, batch) : needs.queue("import", () => writeBatch(importing, batch));
  let done = 0;
  const waiting = batches(async (batch) => {
    await write(batch);
    for (const { content } of batch.flatMap(({ foreign }) => foreign.attachments)) content?.discard();
    done += batch.length;
    await run.onProgress(done);
  });

  function onColumns(columns: ImportColumn[]): void {
    result.columns = [
      ...new Map([...result.columns, ...columns].toReversed().map((column) => [column.name, column])).values(),
    ].reverse();
  }

  /** Comments and history in files of their own can come before their bugs. */
  const later: Read[] = [];

  async function take(file: ArchivedFile): Promise<void> {
    const note = noteFor(file.name);
    const matcher = new FileMatcher(destination);
    // A table is compared with all that came before it, in this import too.
    const onTable = (bugs: AsyncIterable<ForeignBug>): Promise<void> =>
      waiting.finish().then(() => matcher.survey(bugs, options));
    for await (const foreign of readExport(file, { options, folder, note, onColumns, onTable })) {
      if (!fitToLimits(foreign, folder, note)) continue;
      if (foreign.extent === "part") {
        later.push({ foreign, note, matcher });
        continue;
      }
      const { key, number, product, summary, status, plain } = foreign;
      const shown = {
        reference: String(key ?? number ?? ""),
        product,
        summary,
        status: status.name,
        createdAt: plain.createdAt,
      };
      if (result.preview.length < PREVIEW_BUGS) result.preview.push(shown);
      await waiting.add({ foreign, note, matcher });
    }
  }

  const fileNames: string[] = [];
  let action = "interrupted";
  try {
    for await (const given of files) {
      fileNames.push(given.name);
      for await (const packed of unpack(given, folder, noteFor)) {
        counts.files++;
        const file = await peek(packed);
        if (formOf(file.head) !== "own") await take(file);
        else {
          await waiting.finish();
          await needs.queue("import", () =>
            importOwnExport(importing, file, { ...run, folder, note: noteFor(file.name) }),
          );
        }
      }
    }
    await waiting.finish();
    for (const part of later) await waiting.add(part);
    await waiting.finish();
    action = "imported";
  } finally {
    await waiting.finish().finally(() => run.dryRun || recordImport(needs, caller, action, fileNames, result));
  }
  return result;
}

/** A dry run takes the very same steps, and writes to a scratch copy in place of the site. */
export function runImport(
  needs: Needs,
  caller: Caller,
  files: AsyncIterable<ArchivedFile> | ArchivedFile[],
  run: Run,
): Promise<ImportResult> {
  return inScratchFolder((folder) => importFiles(needs, caller, files, run, folder));
}
