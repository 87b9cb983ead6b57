import { defineModel, newId } from "@lacewing/service";
import type { Entry } from "../../history/entry-model.ts";

/** Keys of one entry that do not fit in its bug's document. */
export interface Overflow {
  _id: string;
  bug: number;
  /** The `stampOf` the entry when it was indexed. */
  stamp: string;
  words: string[];
}

export const Overflows = defineModel<Overflow>("overflowWords", {
  _id: String,
  bug: Number,
  stamp: String,
  words: [String],
});

const KEYS_PER_DOCUMENT = 10_000;

/** Changes whenever the entry's keys do. It does not need the text. */
export function stampOf({ _id, author, comment }: Entry): string {
  return [_id, author, comment?.editedAt, comment?.private].join(" ");
}

export function overflowOf(entry: Entry, keys: string[]): Overflow[] {
  return Array.from({ length: Math.ceil(keys.length / KEYS_PER_DOCUMENT) }, (_, index) => ({
    _id: newId(),
    bug: entry.bug,
    stamp: stampOf(entry),
    words: keys.slice(index * KEYS_PER_DOCUMENT, (index + 1) * KEYS_PER_DOCUMENT),
  }));
}
