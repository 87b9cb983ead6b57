import type { ImportOptions } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { reserveUpTo } from "../counters.ts";
import { highestOf, Unreadable } from "./foreign-bug.ts";
import { formOf, readExport } from "./read-export.ts";
import { decodeStream } from "./reading/decode-stream.ts";
import type { ArchivedFile } from "./reading/read-archive.ts";
import { inScratchFolder } from "./reading/spool.ts";
import { peek, unpack } from "./reading/unpack.ts";
import { referencesIn } from "./writing/origins.ts";

export interface Surveyed {
  bugs: number;
  highest: { bugs: number; attachments: number };
}

const NUMBERS = /<(bug_id|dependson|blocked|dup_id|attachid)\b[^<>]*>\s*(\d{1,15})\s*</g;

/** Looking for the numbers alone is many times faster than parsing. */
async function surveyXml(texts: AsyncIterable<string>, found: Surveyed): Promise<void> {
  let held = "";
  for await (const piece of texts) {
    const text = held + piece;
    let end = 0;
    for (const { 0: whole, 1: name, 2: digits, index } of text.matchAll(NUMBERS)) {
      const counter = name === "attachid" ? "attachments" : "bugs";
      found.highest[counter] = Math.max(found.highest[counter], Number(digits));
      if (name === "bug_id") found.bugs++;
      end = index + whole.length - 1;
    }
    held = text.slice(Math.max(end, text.length - 1_000));
  }
}

export async function surveyFiles(
  files: AsyncIterable<ArchivedFile> | ArchivedFile[],
  options: ImportOptions,
): Promise<Surveyed> {
  const found: Surveyed = { bugs: 0, highest: { bugs: 0, attachments: 0 } };
  const { highest } = found;
  const note = (): void => {};
  await inScratchFolder(async (folder) => {
    for await (const given of files) {
      for await (const packed of unpack(given, folder, () => note)) {
        try {
          const file = await peek(packed);
          const form = formOf(file.head);
          if (form === "own") found.bugs += Number(/"bugs":\s*(\d+)/.exec(file.head.toString())?.[1] ?? 0);
          if (form === "xml") await surveyXml(decodeStream(file.bytes, options.encoding, note), found);
          for await (const bug of form === "json" || form === "table"
            ? readExport(file, { options, folder, note })
            : []) {
            found.bugs++;
            const linked = referencesIn(bug).filter((each) => typeof each === "number");
            highest.bugs = highestOf([highest.bugs, bug.number ?? 0, ...linked]);
            highest.attachments = highestOf([highest.attachments, ...bug.attachments.map(({ number }) => number ?? 0)]);
            for (const { content } of bug.attachments) content?.discard();
          }
        } catch (error) {
          // The import itself reports it.
          if (!(error instanceof Unreadable)) throw error;
        }
      }
    }
  });
  return found;
}

/** Without this, a bug whose number is taken would take that of one further on, and so would a bug filed meanwhile. */
export async function reserveNumbers(db: Database, { highest }: Surveyed): Promise<void> {
  await reserveUpTo(db, "bugs", highest.bugs);
  await reserveUpTo(db, "attachments", highest.attachments);
}
