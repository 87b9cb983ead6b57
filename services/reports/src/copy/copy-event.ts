import { toStoredBug } from "@lacewing/access";
import { type BugEventData, type BugRecord, type CloudEvent, events, isEvent } from "@lacewing/contracts";
import { type Database, driverCollection, inTransaction, newId } from "@lacewing/service";
import { Copies } from "./copy-model.ts";
import { withTallies } from "./tallies.ts";

/** A long-text field is one that a change names and that the event's bug leaves out. */
function mayChangeTexts({ bug, comment, changes }: BugEventData): boolean {
  const isLeftOut = (field: string): boolean =>
    !(field in bug || field in bug.fields || field.startsWith("attachment."));
  return comment !== null || changes.some(({ field }) => isLeftOut(field));
}

/** Stores a bug as it was at a position, unless the copy has a later one. */
function updateFor(record: BugRecord, position: number, textsDue: boolean) {
  const isLatest = {
    $gte: [
      [record.revision, position],
      [{ $ifNull: ["$revision", 0] }, "$position"],
    ],
  };
  const bug = { $cond: [isLatest, { $literal: { ...toStoredBug(record), position } }, {}] };
  const stored = { $mergeObjects: ["$$ROOT", bug, textsDue ? { textsDue: newId() } : {}] };
  return { updateOne: { filter: { _id: record.id }, update: [{ $replaceWith: stored }], upsert: true } };
}

async function write(db: Database, updates: ReturnType<typeof updateFor>[]): Promise<void> {
  const copies = driverCollection<{ _id: number }>(db, Copies(db).collection.name);
  const bugs = updates.map(({ updateOne }) => updateOne.filter._id);
  await inTransaction(db, (session) => withTallies(db, session, bugs, () => copies.bulkWrite(updates, { session })));
}

export async function copyEvents(db: Database, all: CloudEvent[]): Promise<undefined> {
  const updates = all.flatMap((event) => {
    if (!isEvent(event, events.bugCreated, events.bugChanged, events.bugImported)) return [];
    const { type, position, data } = event;
    // Anything else would be stored without an error, and then be counted by nobody.
    if (typeof data.bug.id !== "number" || typeof data.bug.product !== "string") throw new Error("It holds no bug");
    return updateFor(data.bug, position, type !== events.bugChanged.type || mayChangeTexts(data));
  });
  if (updates.length > 0) await write(db, updates);
}

export function copyBug(db: Database, bug: BugRecord, position: number): Promise<void> {
  return write(db, [updateFor(bug, position, true)]);
}
