import { type StoredBug, toStoredBug } from "@lacewing/access";
import { type BugRecord, bugRecord, nameKey } from "@lacewing/contracts";
import { type Database, defineModel, driverCollection } from "@lacewing/service";
import type { mongo } from "mongoose";

/** What a bug has used up, private parts included. It never leaves the service. */
interface Tally {
  /** The sequence of the last history entry. */
  entries: number;
  /** The last comment number. */
  comments: number;
  attachments: number;
  /** Makes every change a write of the bug, so that two at once conflict and one of them runs again. */
  writes?: number;
}

export interface BugDocument extends StoredBug {
  /** What finds it besides its number: its keys, past and present, and its alias, as `nameKey` writes them. */
  references: string[];
  tally: Tally;
}

export const Bugs = defineModel<BugDocument>("bugs", { _id: Number, references: [String] }, { strict: false });

export interface LoadedBug {
  bug: BugRecord;
  tally: Tally;
}

/** The driver's own collection, for what runs on every request. */
export const bugCollection = (db: Database) => driverCollection<mongo.Document & { _id: number }>(db, "bugs");

/** The projection that leaves a `BugRecord`. MongoDB is quicker at keeping what is named than at leaving it out. */
export const asRecord: Record<string, 0 | 1> = {
  _id: 0,
  ...Object.fromEntries(Object.keys(bugRecord.shape).map((name) => [name, 1])),
};

export function toDocument({ bug, tally }: LoadedBug): BugDocument {
  const references = [bug.key, ...bug.formerKeys, ...(bug.alias ? [bug.alias] : [])];
  return { ...toStoredBug(bug), references: [...new Set(references.map(nameKey))], tally };
}
