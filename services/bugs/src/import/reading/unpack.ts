import { randomUUID } from "node:crypto";
import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";
import { isProblem } from "@lacewing/contracts";
import { type Note, Unreadable } from "../foreign-bug.ts";
import { type ArchivedFile, readArchive } from "./read-archive.ts";

const HEAD_BYTES = 2_048;
const DEEPEST = 4;

/** A file's first bytes, and the file with them still in it. */
export async function peek({ name, bytes }: ArchivedFile): Promise<ArchivedFile & { head: Buffer }> {
  const chunks = bytes[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  let next: IteratorResult<Buffer> | undefined;
  while (head.length < HEAD_BYTES && !next?.done) {
    next = await chunks.next();
    if (!next.done) head = Buffer.concat([head, next.value]);
  }
  async function* whole(): AsyncIterable<Buffer> {
    yield head;
    if (!next?.done) yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { name, head, bytes: whole() };
}

async function* inZip(file: ArchivedFile, folder: string): AsyncIterable<ArchivedFile> {
  const { default: yauzl } = await import("yauzl");
  const path = join(folder, randomUUID());
  try {
    await pipeline(file.bytes, createWriteStream(path));
    const zip = await yauzl.openPromise(path, { lazyEntries: true });
    for await (const entry of zip.eachEntry()) {
      if (/^(\[Content_Types\]\.xml|mimetype|_rels\/|xl\/)/.test(entry.fileName)) throw new Unreadable("officeFile");
      if (entry.fileName.endsWith("/")) continue;
      const bytes = await zip.openReadStreamPromise(entry);
      yield { name: entry.fileName, bytes };
      bytes.destroy();
    }
  } finally {
    await rm(path, { force: true });
  }
}

function gunzipped({ name, bytes }: ArchivedFile): ArchivedFile {
  const plain = createGunzip();
  pipeline(bytes, plain).catch(() => {});
  async function* checked(): AsyncIterable<Buffer> {
    try {
      yield* plain;
    } catch (error) {
      throw isProblem(error) ? error : new Unreadable("brokenArchive");
    }
  }
  return { name, bytes: checked() };
}

/** A file itself or, of a zip, tar or gzip archive, those in it. An archive is known by its content. */
export async function* unpack(
  given: ArchivedFile,
  folder: string,
  noteFor: (file: string) => Note,
  depth = 0,
): AsyncIterable<ArchivedFile> {
  try {
    const file = await peek(given);
    const start = depth < DEEPEST ? file.head.toString("latin1") : "";
    const isTar = start.startsWith("ustar", 257);
    if (start.startsWith("\x1f\x8b")) return yield* unpack(gunzipped(file), folder, noteFor, depth + 1);
    if (!isTar && !start.startsWith("PK\x03\x04")) return yield file;
    for await (const { name, bytes } of isTar ? readArchive(Readable.from(file.bytes)) : inZip(file, folder)) {
      // macOS adds a file of attributes beside each real one.
      if (!/(^|\/)(__MACOSX\/|\._)/.test(name))
        yield* unpack({ name: `${file.name}/${name}`, bytes }, folder, noteFor, depth + 1);
    }
  } catch (error) {
    if (isProblem(error) && error.code !== "notAnArchive") throw error;
    noteFor(given.name)("failed", error instanceof Unreadable ? error.code : "brokenArchive");
  }
}
