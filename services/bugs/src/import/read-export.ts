import type { ImportOptions } from "@lacewing/contracts";
import { readBugElements } from "./bugzilla/read-elements.ts";
import { toForeignBug } from "./bugzilla/to-foreign-bug.ts";
import { type ForeignBug, type Note, Unreadable } from "./foreign-bug.ts";
import { decodeStream } from "./reading/decode-stream.ts";
import { parseTime } from "./reading/parse-time.ts";
import type { ArchivedFile } from "./reading/read-archive.ts";

const PACKED = /\.(zip|tar|tgz|gz|xz|bz2|7z|zst)$/i;

/** The bugs in one file. Attachments wait in `folder`; without one their content is passed over. */
export async function* readExport(
  file: ArchivedFile,
  options: ImportOptions,
  folder: string | null,
  note: Note,
): AsyncIterable<ForeignBug> {
  if (PACKED.test(file.name)) return note("skipped", "packed");
  const reading = { folder, note, time: (text: string): string => parseTime(text, options.timeZone, note) };
  try {
    for await (const { source, bug } of readBugElements(
      decodeStream(file.bytes, options.encoding, note),
      folder,
      note,
    )) {
      const foreign = toForeignBug(bug, options.source ?? source, reading);
      if (foreign) yield foreign;
    }
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    note(error.kind, error.code, error.parameters);
  }
}
