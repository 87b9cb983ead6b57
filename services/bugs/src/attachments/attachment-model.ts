import { visibleParts } from "@lacewing/access";
import type { BugRecord, Caller, Flag } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";

export interface Attachment {
  _id: number;
  bug: number;
  filename: string;
  description: string;
  contentType: string;
  /** In bytes. */
  size: number;
  /** The id of its content, or null when an import had none. */
  content: string | null;
  patch: boolean;
  obsolete: boolean;
  private: boolean;
  flags: Flag[];
  author: string;
  createdAt: string;
}

export const Attachments = defineModel<Attachment>("attachments", {
  _id: Number,
  bug: Number,
  filename: String,
  description: String,
  contentType: String,
  size: Number,
  content: String,
  patch: Boolean,
  obsolete: Boolean,
  private: Boolean,
  flags: [Object],
  author: String,
  createdAt: String,
});

/** A bug's attachments that the caller may see, oldest first. */
export function findAttachments(db: Database, caller: Caller, bug: BugRecord, ids?: number[]): Promise<Attachment[]> {
  return Attachments(db)
    .find({ bug: bug.id, ...(ids && { _id: { $in: ids } }), ...visibleParts(caller, bug.product) })
    .sort({ _id: 1 })
    .lean();
}
