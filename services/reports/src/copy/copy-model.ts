import type { StoredBug } from "@lacewing/access";
import type { OutputOf, ops } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";

type LongTexts = OutputOf<typeof ops.readLongTexts>["items"][number];

/** A bug as its latest event had it. */
export interface CopiedBug extends StoredBug {
  /** Of that event. It orders the events of one revision, such as votes. */
  position: number;
  /** What events leave out. Private comments are never among them. */
  texts?: LongTexts;
  /** Set while `texts` have to be read again. It differs each time, so that a slow read cannot undo a later one. */
  textsDue?: string;
}

export const Copies = defineModel<CopiedBug>("bugs", { _id: Number }, { strict: false });

/** A pipeline stage that puts the long-text fields among the others, where a query looks for them. */
export const withLongFields = { $set: { fields: { $mergeObjects: ["$fields", "$texts.fields"] } } };
