import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { storingServices } from "@lacewing/contracts";
import { product, StartError } from "@lacewing/service";
import { extract, pack } from "tar-stream";
import { z } from "zod";
import { reasonOf } from "../reason-of.ts";

export const FORMAT = 1;
const MANIFEST = "manifest.json";

const manifest = z.object({
  format: z.number(),
  release: z.string(),
  mongodb: z.string(),
  createdAt: z.string(),
  /** By `service/collection`. */
  indexes: z.record(
    z.string(),
    z.array(z.looseObject({ key: z.record(z.string(), z.union([z.literal(1), z.literal(-1)])) })),
  ),
  /** Of the names and contents of all other entries, in order. */
  sha256: z.string(),
});
export type Manifest = z.infer<typeof manifest>;

/**
 * `data/SERVICE/COLLECTION` holds documents in BSON. `gone/…` holds the ids of those that changed meanwhile, and
 * `late/…` what they became. Each name can come many times. `site/PATH` is a file of the site's.
 */
export interface Part {
  name: string;
  bytes: Buffer;
}

/** A gzipped tar archive of the parts, and last the manifest. */
export function packBackup(parts: AsyncIterable<Part>, describe: () => Promise<Omit<Manifest, "sha256">>): Readable {
  const [archive, hash, zipped] = [pack(), createHash("sha256"), createGzip({ level: 3 })];
  const add = ({ name, bytes }: Part): Promise<void> =>
    new Promise((resolve, reject) =>
      archive.entry({ name, mode: 0o600 }, bytes, (error) => (error ? reject(error) : resolve())).on("error", reject),
    );
  async function addAll(): Promise<void> {
    for await (const part of parts) {
      hash.update(part.name).update(part.bytes);
      await add(part);
    }
    await add({
      name: MANIFEST,
      bytes: Buffer.from(JSON.stringify({ ...(await describe()), sha256: hash.digest("hex") })),
    });
    archive.finalize();
  }
  addAll().catch((error: Error) => zipped.destroy(error));
  pipeline(archive, zipped).catch(() => {});
  return zipped;
}

export async function* readParts(file: string): AsyncIterable<Part> {
  const archive = extract();
  const reading = pipeline(createReadStream(file), createGunzip(), archive);
  reading.catch(() => {});
  for await (const entry of archive) yield { name: entry.header.name, bytes: await buffer(entry) };
  await reading;
}

/** Reads the whole file, and refuses it unless every byte is as it was written. */
export async function verifyBackup(file: string): Promise<Manifest> {
  const hash = createHash("sha256");
  let found: Manifest | undefined;
  try {
    for await (const { name, bytes } of readParts(file)) {
      if (name === MANIFEST) found = manifest.parse(JSON.parse(bytes.toString()));
      else if (isSafePart(name)) hash.update(name).update(bytes);
      else throw new Error(`it holds ${name}`);
    }
    if (found?.sha256 !== hash.digest("hex")) throw new Error("its checksum does not match");
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new StartError(
      isMissing
        ? `There is no file ${file}.`
        : `${file} is damaged, or is no backup (${reasonOf(error)}). Nothing was changed.`,
    );
  }
  const isNewer = found.format > FORMAT || found.release.localeCompare(product.version, "en", { numeric: true }) > 0;
  if (isNewer)
    throw new StartError(
      `${file} was made by Lacewing ${found.release}, and this is ${product.version}. Upgrade first.`,
    );
  return found;
}

const isSafePart = (name: string): boolean =>
  new RegExp(`^(data|late|gone)/(${storingServices.join("|")})/[\\w.]+$`).test(name) ||
  (name.startsWith("site/") && !name.split(/[/\\]/).includes(".."));
