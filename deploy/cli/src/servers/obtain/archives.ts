import { createHash } from "node:crypto";
import { createReadStream, createWriteStream } from "node:fs";
import { basename } from "node:path";
import { pipeline } from "node:stream/promises";
import { createGunzip } from "node:zlib";

export async function checkSha256(file: string, expected: string): Promise<void> {
  const hash = createHash("sha256");
  await pipeline(createReadStream(file), hash);
  if (hash.digest("hex") !== expected.toLowerCase()) {
    throw new Error("the download does not match its SHA-256, and was discarded");
  }
}

/** Only the one file is taken, to a place of our choosing, so the paths in an archive decide nothing. */
export async function extractFromZip(archive: string, command: string, target: string): Promise<void> {
  const { default: yauzl } = await import("yauzl");
  const zip = await yauzl.openPromise(archive, { lazyEntries: true });
  for await (const entry of zip.eachEntry()) {
    if (entry.fileName.endsWith(`/${command}`)) {
      return await pipeline(await zip.openReadStreamPromise(entry), createWriteStream(target, { mode: 0o755 }));
    }
  }
  throw new Error(`the download holds no ${command}`);
}

export async function extractFromTarGz(archive: string, command: string, target: string): Promise<void> {
  const entries = (await import("tar-stream")).extract();
  let found = false;
  async function take(): Promise<void> {
    for await (const entry of entries) {
      if (entry.header.type === "file" && basename(entry.header.name) === command) {
        await pipeline(entry, createWriteStream(target, { mode: 0o755 }));
        found = true;
      } else entry.resume();
    }
  }
  await Promise.all([pipeline(createReadStream(archive), createGunzip(), entries), take()]);
  if (!found) throw new Error(`the download holds no ${command}`);
}
