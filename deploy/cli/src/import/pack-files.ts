import { createReadStream, readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { pack } from "tar-stream";
import type { InputFile } from "./list-files.ts";

const READ_WHOLE_BYTES = 256 * 1_024;

/** A tar archive of the files, which are read only as fast as it is. */
export function packFiles(files: InputFile[], onBytes: (count: number) => void = () => {}): Readable {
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
