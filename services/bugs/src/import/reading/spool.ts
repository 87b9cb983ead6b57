import { randomUUID } from "node:crypto";
import { appendFileSync, createReadStream, rmSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeAtExit } from "@lacewing/service";

const IN_MEMORY_BYTES = 1_024 * 1_024;

export async function inScratchFolder<Result>(work: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "lacewing-import-"));
  const release = removeAtExit(folder);
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }).finally(release));
}

/** Holds bytes until they are needed: in memory while it is small, and beyond that in a file. */
export class Spool {
  size = 0;
  private chunks: Buffer[] = [];
  private file: string | undefined;

  constructor(private readonly folder: string) {}

  write(bytes: Buffer): this {
    this.size += bytes.length;

    this.chunks.push(bytes);
    if (this.size > IN_MEMORY_BYTES) {
      this.file ??= join(this.folder, randomUUID());
      appendFileSync(this.file, Buffer.concat(this.chunks.splice(0)));
    }
    return this;
  }

  async *read(): AsyncIterable<Buffer> {
    yield* this.file ? createReadStream(this.file) : this.chunks;
  }

  discard(): void {
    if (this.file) rmSync(this.file, { force: true });
    this.chunks = [];
  }
}
