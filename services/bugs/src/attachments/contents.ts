import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { tooLarge } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import mongoose from "mongoose";

const { GridFSBucket, MongoRuntimeError, ObjectId } = mongoose.mongo;

/** Kept, since a new one looks for its indexes before its first upload. */
const buckets = new WeakMap<Database, mongoose.mongo.GridFSBucket>();

function bucketOf(db: Database): mongoose.mongo.GridFSBucket {
  const bucket = buckets.get(db) ?? new GridFSBucket(db.getClient().db(db.name), { bucketName: "contents" });
  buckets.set(db, bucket);
  return bucket;
}

/** Streams bytes into GridFS. If that fails or passes the limit, none of them stay. */
export async function storeContent(
  db: Database,
  bytes: AsyncIterable<Buffer>,
  limitMb = Number.POSITIVE_INFINITY,
): Promise<{ content: string; size: number }> {
  const upload = bucketOf(db).openUploadStream("");
  let size = 0;
  async function* counted(): AsyncIterable<Buffer> {
    for await (const chunk of bytes) {
      size += chunk.length;
      if (size > limitMb * 1_024 * 1_024) throw tooLarge("attachmentTooLarge", { field: "file", limit: limitMb });
      yield chunk;
    }
  }
  try {
    await pipeline(counted, upload);
  } catch (error) {
    await upload.abort().catch(() => {});
    throw error;
  }
  return { content: upload.id.toHexString(), size };
}

export function readContent(db: Database, content: string): Readable {
  return bucketOf(db).openDownloadStream(new ObjectId(content));
}

/** Content that is gone already, in whole or in part, is no error. */
export async function discardContent(db: Database, content: string): Promise<void> {
  try {
    await bucketOf(db).delete(new ObjectId(content));
  } catch (error) {
    // The driver has deleted the chunks by the time that it says so.
    if (!(error instanceof MongoRuntimeError && error.message.startsWith("File not found"))) throw error;
  }
}
