import { randomUUID } from "node:crypto";
import { appendFileSync, createReadStream, rmSync } from "node:fs";
import { join } from "node:path";

const IN_MEMORY_BYTES = 1_024 * 1_024;

/** Holds an attachment's content until its bug is written: in memory while it is small, and beyond that in a file. */
export class Spool {
  size = 0;
  private chunks: Buffer[] = [];
  private file: string | undefined;

  /** Without a folder it only counts. */
  constructor(private readonly folder: string | null) {}

  write(bytes: Buffer): this {
    this.size += bytes.length;
    if (this.folder === null) return this;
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
