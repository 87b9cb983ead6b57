import type { StoredChange, TextFormat } from "@lacewing/contracts";
import { anyOf, type Database, defineModel, driverCollection, readTogether } from "@lacewing/service";

export interface StoredComment {
  /** 0 for the description. A private comment takes none, so that no gap gives it away. */
  number: number | null;
  text: string;
  format: TextFormat;
  private: boolean;
  editedAt: string | null;
}

/** One edit of a bug. Its id is also its comment's. The filing is the entry with the sequence 0. */
export interface Entry {
  _id: string;
  bug: number;
  sequence: number;
  /** The bug's revision afterwards. */
  revision: number;
  author: string;
  at: string;
  /** Changes of an attachment's properties have fields such as `attachment.obsolete`. */
  changes: StoredChange[];
  comment: StoredComment | null;
  /** The attachment that it added or changed. */
  attachment: number | null;
  /** Nothing in it is for all who see the bug. */
  private: boolean;
  /** A newer export brought it. Those of the first have the revision 1. */
  imported?: true;
  /** The bug's revisions in which its comment's text and private mark were last changed. */
  revised?: { text?: number; private?: number };
}

export const Entries = defineModel<Entry>("entries", {
  _id: String,
  bug: Number,
  sequence: Number,
  revision: Number,
  author: String,
  at: String,
  changes: [Object],
  comment: Object,
  attachment: Number,
  private: Boolean,
  imported: Boolean,
  revised: Object,
});

/** The driver's own collection, for what runs on every request: it costs a third less than the model. */
export const entryCollection = (db: Database) => driverCollection<Entry>(db, "entries");

const filingsOf = readTogether(
  (db, bugs: number[]) =>
    entryCollection(db)
      .find({ bug: anyOf(bugs), sequence: 0 })
      .toArray(),
  (entry, bug) => entry.bug === bug,
);

export async function findFiling(db: Database, bug: number): Promise<Entry | null> {
  return (await filingsOf(db, bug))[0] ?? null;
}

/** None or one. */
export const entriesWithId = readTogether(
  (db, ids: string[]) =>
    entryCollection(db)
      .find({ _id: anyOf(ids) })
      .toArray(),
  (entry, id) => entry._id === id,
);

/** In order, private ones too. For short histories only: all of it is held at once. */
export const entriesOfBug = readTogether(
  (db, bugs: number[]) =>
    entryCollection(db)
      .find({ bug: anyOf(bugs) }, { sort: { bug: 1, sequence: 1 } })
      .toArray(),
  (entry, bug) => entry.bug === bug,
);

export function commentPart({ author, comment }: Entry): { private: boolean; author: string } {
  return { author, private: comment?.private ?? false };
}

/** The value of an entry's `private`. The filing itself is never private, though its description can be. */
export function isAllPrivate(
  entry: Pick<Entry, "sequence" | "changes" | "comment">,
  attachment: { private: boolean } | null,
): boolean {
  const changesBug = entry.changes.some(({ field }) => !field.startsWith("attachment."));
  return entry.sequence > 0 && !changesBug && entry.comment?.private !== false && attachment?.private !== false;
}
