import { together } from "../together.ts";
import type { Database } from "./database.ts";

/** Matches any of the values. MongoDB has a shorter way for one alone. */
export function anyOf<Value>(values: Value[]): Value | { $in: Value[] } {
  return values.length === 1 ? (values[0] as Value) : { $in: [...new Set(values)] };
}

/**
 * Reads the documents of a key, with one query for all the keys that are asked for at the same time. The query begins
 * after each was asked for, so nothing is stale. Callers can be given the same object, and must not change it.
 */
export function readTogether<Key, Document>(
  read: (db: Database, keys: Key[]) => Promise<Document[]>,
  belongsTo: (document: Document, key: Key) => boolean,
): (db: Database, key: Key) => Promise<Document[]> {
  const readers = new WeakMap<Database, (key: Key) => Promise<Document[]>>();
  const readerOf = (db: Database) =>
    together(async (keys: Key[]) => {
      const found = await read(db, keys);
      return keys.map((key) => found.filter((document) => belongsTo(document, key)));
    });
  return (db, key) => {
    const reader = readers.get(db) ?? readerOf(db);
    readers.set(db, reader);
    return reader(key);
  };
}
