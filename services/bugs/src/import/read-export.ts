import { decodeText } from "@lacewing/service";
import { readBugElements } from "./bugzilla/read-elements.ts";
import { toForeignBug } from "./bugzilla/to-foreign-bug.ts";
import { type ForeignBug, type Reading, Unreadable } from "./foreign-bug.ts";
import { readJson } from "./json/read-json.ts";
import { decodeStream } from "./reading/decode-stream.ts";
import type { ArchivedFile } from "./reading/read-archive.ts";
import { peek } from "./reading/unpack.ts";

const PACKED = /\.(xz|bz2|7z|zst|rar)$/i;

export type Form = "xml" | "json" | "table" | "own" | "other";

/** What a file is, by how it starts. */
export function formOf(head: Buffer): Form {
  const start = decodeText(head.subarray(0, 2_048)).trimStart();
  if (/^\{\s*"type":\s*"lacewing"/.test(start)) return "own";
  if (start.startsWith("<")) return "xml";
  if (/^(\{\s*["}]|\[\s*[{[\]])/.test(start)) return "json";
  // A stray NUL can be in a cell, whereas binary files are full of control characters.
  const controls = start.match(/[^\P{Cc}\t\r\n\x80-\x9f]/gu)?.length ?? 0;
  return start.includes("\0") && controls > 3 + start.length / 100 ? "other" : "table";
}

/** The bugs in one file of another tracker's. */
export async function* readExport(given: ArchivedFile, reading: Reading): AsyncIterable<ForeignBug> {
  const { options, folder, note } = reading;
  if (PACKED.test(given.name)) return note("skipped", "packed");
  try {
    const file = await peek(given);
    const form = formOf(file.head);
    const texts = (): AsyncIterable<string> => decodeStream(file.bytes, options.encoding, note);
    if (form === "table") yield* (await import("./table/read-table.ts")).readTable(file, reading);
    else if (form === "json") yield* readJson(texts(), reading);
    else if (form !== "xml") note("skipped", "notAnExport");
    else
      for await (const { source, bug } of readBugElements(texts(), folder, note))
        yield* toForeignBug(bug, options.source ?? source, reading);
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    note(error.kind, error.code, error.parameters);
  }
}
