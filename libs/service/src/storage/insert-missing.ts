import type { mongo } from "mongoose";
import type { Database } from "./database.ts";
import { loadMongoose } from "./load-mongoose.ts";

/** Inserts those of the documents that repeat no unique key, and leaves what the collection holds as it is. */
export async function insertMissing(db: Database, collection: string, documents: mongo.Document[]): Promise<void> {
  if (documents.length === 0) return;
  try {
    await db.collection(collection).insertMany(documents, { ordered: false });
  } catch (error) {
    const isOfDocuments = error instanceof loadMongoose().mongo.MongoBulkWriteError && !error.err;
    const refusals = isOfDocuments ? [error.writeErrors].flat() : [];
    if (refusals.length === 0 || refusals.some(({ code }) => code !== 11000)) throw error;
  }
}
