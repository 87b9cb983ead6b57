import { createReadStream, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { pack } from "tar-stream";
import type { InputFile } from "./list-files.ts";

const FILES_PER_CALL = 100;
const BYTES_PER_CALL = 8_000_000;
const READ_WHOLE_BYTES = 256 * 1_024;

/** Files in groups that are each small enough for the progress shown to be close to the truth. */
export function* inGroups(files: InputFile[]): Iterable<InputFile[]> {
  let group: InputFile[] = [];
  let bytes = 0;
  for (const file of files) {
    if (group.length === FILES_PER_CALL || bytes >= BYTES_PER_CALL) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(file);
    bytes += file.size;
  }
  if (group.length > 0) yield group;
}

/** A tar archive of the files, which are read only as fast as it is. */
export function packFiles(files: InputFile[], onBytes: (count: number) => void): Readable {
  const archive = pack();
  async function addAll(): Promise<void> {
    for (const { path, size } of files) {
      const content = size > READ_WHOLE_BYTES ? createReadStream(path) : [readFileSync(path)];
      await pipeline(
        content,
        async function* (chunks: AsyncIterable<Buffer> | Iterable<Buffer>) {
          for await (const chunk of chunks) {
            onBytes(chunk.length);
            yield chunk;
          }
        },
        archive.entry({ name: path, size }),
      );
    }
    archive.finalize();
  }
  addAll().catch((error: Error) => archive.destroy(error));
  return Readable.from(archive, { objectMode: false });
}
