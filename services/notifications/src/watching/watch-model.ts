import { type BugRecord, nameKey, type WatchView } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";

export interface Watch {
  _id: string;
  person: string;
  kind: WatchView["kind"];
  /** A bug's number, or the id of anything else. */
  target: string;
  /** Only a bug can be muted. */
  muted: boolean;
  /** All that a bug's page can be asked for by, so that the page need not wait for the bug before it asks here. */
  references: string[];
}

export const Watches = defineModel<Watch>("watches", {
  _id: String,
  person: String,
  kind: String,
  target: String,
  muted: Boolean,
  references: [String],
});

export function referencesOf({
  id,
  key,
  formerKeys,
  alias,
}: Pick<BugRecord, "id" | "key" | "formerKeys" | "alias">): string[] {
  return [String(id), key, ...formerKeys, ...(alias ? [alias] : [])].map(nameKey);
}
