import type { Viewer } from "@lacewing/access";
import { type BugEventData, type BugRecord, events, tooLarge } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { describeBugEvent } from "../events/describe-event.ts";
import { type Entry, entryCollection } from "../history/entry-model.ts";
import { indexChange, indexNewBug } from "../search/word-index.ts";
import { type BugDocument, bugCollection, type LoadedBug, toDocument } from "./bug-model.ts";

/** What to say in the event. Whatever is left out is empty, and `notify` is false. */
export type Announcement = Partial<Omit<BugEventData, "bug" | "names">> & { imported?: boolean };

function announce(transaction: Transaction, viewer: Viewer, bug: BugRecord, isNew: boolean, said: Announcement): void {
  const { imported, ...details } = said;
  const type = imported ? events.bugImported : isNew ? events.bugCreated : events.bugChanged;
  transaction.emit(type, String(bug.id), describeBugEvent(viewer, bug, details));
}

/** MongoDB's codes for a document that would pass its 16 MB. */
const TOO_LARGE = [10334, 17419, 17420];

/** For a bug whose fields leave no room for the words of another comment. `checkSize` lets no edit make one. */
function explainTooLarge(error: { code?: number }): never {
  throw TOO_LARGE.includes(error.code ?? 0) ? tooLarge("bugTooLarge") : error;
}

/** Its first entry has the sequence 0 and holds the description. */
export type NewBug = LoadedBug & { entries: Entry[] };

/** Writes new bugs, their entries and their events. */
export async function insertBugs(
  db: Database,
  transaction: Transaction,
  viewer: Viewer,
  bugs: NewBug[],
  announcement: Announcement,
): Promise<void> {
  if (bugs.length === 0) return;
  const { session } = transaction;
  const documents: BugDocument[] = [];
  for (const { entries, ...loaded } of bugs) {
    documents.push({ ...toDocument(loaded), ...(await indexNewBug(db, transaction, loaded.bug, entries)) });
    announce(transaction, viewer, loaded.bug, true, announcement);
  }
  await bugCollection(db).insertMany(documents, { session });
  await entryCollection(db).insertMany(
    bugs.flatMap(({ entries }) => entries),
    { session },
  );
}

/** Writes what differs in a bug, its new entries and its event. `rewritten` says that older comments changed. */
export async function replaceBug(
  db: Database,
  transaction: Transaction,
  viewer: Viewer,
  change: { before: LoadedBug; after: LoadedBug; entries: Entry[]; rewritten?: boolean },
  announcement: Announcement,
): Promise<void> {
  const { session } = transaction;
  const { before, entries, rewritten = false } = change;
  const after = { ...change.after, tally: { ...change.after.tally, writes: (before.tally.writes ?? 0) + 1 } };
  if (entries.length > 0) await entryCollection(db).insertMany(entries, { session });

  const old = new Map(Object.entries(toDocument(before)));
  const differing = Object.entries(toDocument(after)).filter(
    ([name, value]) => value !== old.get(name) && JSON.stringify(value) !== JSON.stringify(old.get(name)),
  );
  const index = await indexChange(db, transaction, { before: before.bug, after: after.bug, entries, rewritten }).catch(
    explainTooLarge,
  );
  await bugCollection(db)
    .updateOne({ _id: after.bug.id }, { ...index, $set: Object.fromEntries(differing) }, { session })
    .catch(explainTooLarge);
  announce(transaction, viewer, after.bug, false, announcement);
}
