import { toStoredBug } from "@lacewing/access";
import { type BugEventData, type CloudEvent, events, isEvent } from "@lacewing/contracts";
import { type Database, driverCollection, inTransaction, newId } from "@lacewing/service";
import { Copies } from "./copy-model.ts";
import { withTallies } from "./tallies.ts";

/** A long-text field is one that a change names and that the event's bug leaves out. */
function mayChangeTexts({ bug, comment, changes }: BugEventData): boolean {
  const isLeftOut = (field: string): boolean =>
    !(field in bug || field in bug.fields || field.startsWith("attachment."));
  return comment !== null || changes.some(({ field }) => isLeftOut(field));
}

/** Stores an event's bug unless the copy has a later one. */
function updateFor(event: CloudEvent & { data: BugEventData }) {
  const { position, data } = event;
  const textsDue = event.type !== events.bugChanged.type || mayChangeTexts(data);
  const isLatest = {
    $gte: [
      [data.bug.revision, position],
      [{ $ifNull: ["$revision", 0] }, "$position"],
    ],
  };
  const bug = { $cond: [isLatest, { $literal: { ...toStoredBug(data.bug), position } }, {}] };
  const stored = { $mergeObjects: ["$$ROOT", bug, textsDue ? { textsDue: newId() } : {}] };
  return { updateOne: { filter: { _id: data.bug.id }, update: [{ $replaceWith: stored }], upsert: true } };
}

export async function copyEvents(db: Database, all: CloudEvent[]): Promise<undefined> {
  const updates = all.flatMap((event) =>
    isEvent(event, events.bugCreated, events.bugChanged, events.bugImported) ? updateFor(event) : [],
  );
  if (updates.length === 0) return;
  const copies = driverCollection<{ _id: number }>(db, Copies(db).collection.name);
  const bugs = updates.map(({ updateOne }) => updateOne.filter._id);
  await inTransaction(db, (session) => withTallies(db, session, bugs, () => copies.bulkWrite(updates, { session })));
}
