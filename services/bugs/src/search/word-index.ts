import type { BugRecord } from "@lacewing/contracts";
import { indexKeys } from "@lacewing/query";
import { type Database, driverCollection, pacer, type Transaction } from "@lacewing/service";
import { bugCollection } from "../bugs/bug-model.ts";
import { Entries, type Entry } from "../history/entry-model.ts";
import { profileOf } from "./similar/profile.ts";
import { fitsInBug, keysOfEntry } from "./words/entry-keys.ts";
import { type Overflow, Overflows, overflowOf, stampOf } from "./words/overflow-model.ts";

/** Encoding many more at once would hold up other requests. */
const KEYS_PER_WRITE = 20_000;

/** Stores the keys that overflow, and gives those that belong in the bug's document. */
async function placeKeys(db: Database, { session }: Transaction, entries: Entry[]): Promise<string[]> {
  const overflows = driverCollection<Overflow>(db, Overflows(db).collection.name);
  const pace = pacer();
  const inBug: string[][] = [];
  let unwritten: Overflow[] = [];
  let unwrittenKeys = 0;
  for (const entry of entries) {
    const keys = await keysOfEntry(entry, pace);
    if (fitsInBug(entry, keys)) {
      inBug.push(keys);
      continue;
    }
    for (const overflow of overflowOf(entry, keys)) {
      unwritten.push(overflow);
      unwrittenKeys += overflow.words.length;
      if (unwrittenKeys < KEYS_PER_WRITE) continue;
      await overflows.insertMany(unwritten, { session });
      unwritten = [];
      unwrittenKeys = 0;
    }
  }
  if (unwritten.length > 0) await overflows.insertMany(unwritten, { session });
  return inBug.flat();
}

function indexOf(bug: BugRecord, keys: string[], filing: Entry | null | undefined): Record<string, unknown> {
  const description = filing?.comment?.private === false ? filing.comment.text : "";
  return { words: [...new Set([...indexKeys(bug.summary), ...keys])], ...profileOf(bug.summary, description) };
}

/** Indexes a bug that is about to be inserted with these entries. The result becomes part of its document. */
export async function indexNewBug(
  db: Database,
  transaction: Transaction,
  bug: BugRecord,
  entries: Entry[],
): Promise<Record<string, unknown>> {
  const filing = entries.find(({ sequence }) => sequence === 0);
  return indexOf(bug, await placeKeys(db, transaction, entries), filing);
}

/** A word that left one text may still be in another, so the bug's own keys are worked out afresh. */
async function indexAgain(db: Database, transaction: Transaction, bug: BugRecord): Promise<void> {
  const { session } = transaction;
  const comments = await Entries(db)
    .find({ bug: bug.id, comment: { $ne: null } }, { "comment.text": 0 }, { session })
    .lean<Entry[]>();
  await Overflows(db).deleteMany({ bug: bug.id, stamp: { $nin: comments.map(stampOf) } }, { session });
  const kept = new Set(await Overflows(db).distinct("stamp", { bug: bug.id }).session(session));
  const unindexed = comments.filter((entry) => !kept.has(stampOf(entry))).map(({ _id }) => _id);

  const entries = await Entries(db)
    .find({ _id: { $in: unindexed } }, null, { session })
    .lean();
  const filing = await Entries(db).findOne({ bug: bug.id, sequence: 0 }, null, { session }).lean();
  const index = indexOf(bug, await placeKeys(db, transaction, entries), filing);
  await bugCollection(db).updateOne({ _id: bug.id }, { $set: index }, { session });
}

/**
 * Indexes a change whose entries are already written. `rewritten` says that older comments changed too.
 * The result's operators, none of them `$set`, join the update of the bug's document.
 */
export async function indexChange(
  db: Database,
  transaction: Transaction,
  change: { before: BugRecord; after: BugRecord; entries: Entry[]; rewritten: boolean },
): Promise<Record<string, unknown>> {
  if (change.rewritten || change.before.summary !== change.after.summary) {
    await indexAgain(db, transaction, change.after);
    return {};
  }
  const keys = await placeKeys(db, transaction, change.entries);
  return keys.length > 0 ? { $addToSet: { words: { $each: keys } } } : {};
}
