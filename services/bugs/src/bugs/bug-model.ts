import { type StoredBug, toStoredBug } from "@lacewing/access";
import { type BugRecord, nameKey } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";
import { withoutWordIndex } from "../search/word-index.ts";

/** What a bug has used up, private parts included. It never leaves the service. */
export interface Tally {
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

/** The projection that leaves a `BugRecord`. */
export const asRecord = { _id: 0, restricted: 0, references: 0, tally: 0, ...withoutWordIndex };

export function toDocument({ bug, tally }: LoadedBug): BugDocument {
  const references = [bug.key, ...bug.formerKeys, ...(bug.alias ? [bug.alias] : [])];
  return { ...toStoredBug(bug), references: [...new Set(references.map(nameKey))], tally };
}
