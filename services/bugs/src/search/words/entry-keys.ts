import { eachIndexKey } from "@lacewing/query";
import { forEachPaced, type Pace } from "@lacewing/service";
import type { Entry } from "../../history/entry-model.ts";

/** A word of a private comment is stored twice, once for each kind of reader. No plain word has these signs. */
export const forInsiders = (key: string): string => `!${key}`;
export const forAuthor = (author: string, key: string): string => `${author}:${key}`;

export async function keysOfEntry({ comment, author }: Entry, pace: Pace): Promise<string[]> {
  if (!comment) return [];
  const met = new Set<string>();
  const keys: string[] = [];
  await forEachPaced(pace, eachIndexKey(comment.text), (key) => {
    if (met.has(key)) return;
    met.add(key);
    if (comment.private) keys.push(forInsiders(key), forAuthor(author, key));
    else keys.push(key);
  });
  return keys;
}

const LAST_SEQUENCE = 100;
const MOST_CHARACTERS = 20_000;
const MOST_BYTES = 20_000;
const BYTES_AROUND_KEY = 12;

/**
 * Whether an entry's keys go into its bug's document. That bounds them at 2 MB, and likewise the text that has to be
 * read again when a word goes away, however long the discussion gets.
 */
export function fitsInBug(entry: Entry, keys: string[]): boolean {
  if (entry.sequence > LAST_SEQUENCE || (entry.comment?.text.length ?? 0) > MOST_CHARACTERS) return false;
  return keys.reduce((sum, key) => sum + Buffer.byteLength(key) + BYTES_AROUND_KEY, 0) <= MOST_BYTES;
}
