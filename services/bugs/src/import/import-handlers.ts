import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  type Caller,
  type ImportNote,
  type ImportOptions,
  noImportCounts,
  type OutputOf,
  ops,
} from "@lacewing/contracts";
import { type Call, type Handler, handle } from "@lacewing/service";
import { reserveUpTo } from "../counters.ts";
import type { Needs } from "../needs.ts";
import type { ForeignBug, Note } from "./foreign-bug.ts";
import { readExport } from "./read-export.ts";
import { readArchive } from "./reading/read-archive.ts";
import { attachLongComments } from "./writing/import-attachments.ts";
import { ImportedPeople } from "./writing/import-people.ts";
import { numbersIn } from "./writing/origins.ts";
import { type Importing, type Read, writeBatch } from "./writing/write-batch.ts";

const BATCH_BUGS = 100;
const BATCH_BYTES = 8_000_000;

/** Says each warning about a file once, however often it is met. */
function noteTaker(notes: ImportNote[], file: string): Note {
  const said = new Set<string>();
  return (kind, code, parameters = {}) => {
    // How a file was decoded is of no interest once it turns out to be no export.
    while (code === "notAnExport" && notes.at(-1)?.file === file) notes.pop();
    const key = JSON.stringify([code, parameters]);
    if (kind !== "warning" || !said.has(key)) notes.push({ file, kind, code, parameters });
    said.add(key);
  };
}

function bytesOf({ comments, attachments }: ForeignBug): number {
  const sizes = [...comments.map(({ text }) => text.length), ...attachments.map(({ content }) => content?.size ?? 0)];
  return sizes.reduce((sum, size) => sum + size, 0);
}

async function importBugs(
  needs: Needs,
  caller: Caller,
  options: ImportOptions,
  call: Call,
): Promise<OutputOf<typeof ops.importBugs>> {
  const [counts, notes]: [Importing["counts"], ImportNote[]] = [noImportCounts(), []];
  const importing: Importing = { needs, caller, counts, people: new ImportedPeople(needs.bus, counts) };
  const folder = await mkdtemp(join(tmpdir(), "lacewing-import-"));
  const batch: Read[] = [];
  let bytes = 0;

  async function flush(): Promise<void> {
    const full = batch.splice(0);
    bytes = 0;
    if (full.length > 0) await needs.queue("import", () => writeBatch(importing, full));
    for (const { content } of full.flatMap(({ foreign }) => foreign.attachments)) content?.discard();
  }

  try {
    for await (const file of readArchive(call.body)) {
      const note = noteTaker(notes, file.name);
      counts.files++;
      for await (const foreign of readExport(file, options, folder, note)) {
        attachLongComments(foreign, folder, note);
        batch.push({ foreign, note });
        bytes += bytesOf(foreign);
        if (batch.length >= BATCH_BUGS || bytes >= BATCH_BYTES) await flush();
      }
    }
    await flush();
    return { counts, notes };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Without this, a bug whose number is taken would take that of one further on, and so would a bug filed meanwhile. */
async function surveyImport(
  { db }: Needs,
  _caller: Caller,
  options: ImportOptions,
  call: Call,
): Promise<Record<string, never>> {
  const highest = { bugs: 0, attachments: 0 };
  for await (const file of readArchive(call.body)) {
    for await (const bug of readExport(file, options, null, () => {})) {
      highest.bugs = Math.max(highest.bugs, ...numbersIn(bug));
      highest.attachments = Math.max(highest.attachments, ...bug.attachments.map(({ number }) => number ?? 0));
    }
  }
  await reserveUpTo(db, "bugs", highest.bugs);
  await reserveUpTo(db, "attachments", highest.attachments);
  return {};
}

export const importHandlers: Handler<Needs>[] = [
  handle(ops.surveyImport, surveyImport),
  handle(ops.importBugs, importBugs),
];
