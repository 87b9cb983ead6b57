import type { BugRecord, StoredChange } from "@lacewing/contracts";
import { type Database, idOf, newId, type Transaction } from "@lacewing/service";
import type { Attachment } from "../attachments/attachment-model.ts";
import type { LoadedBug } from "../bugs/bug-model.ts";
import { replaceBug } from "../bugs/store-bug.ts";
import { mentionsIn } from "../comments/mentions.ts";
import { tellHooks } from "../extensions/change-hooks.ts";
import { type Entry, isAllPrivate } from "../history/entry-model.ts";
import { findCovertLinks } from "../links/covert-links.ts";
import type { Actor } from "../needs.ts";
import { withNextRevision } from "./next-revision.ts";

export interface NewComment {
  text: string;
  private: boolean;
}

/** An edit that has passed every check. */
export interface CheckedEdit {
  before: LoadedBug;
  after?: BugRecord;
  changes?: StoredChange[];
  comment?: NewComment;
  attachment?: { before: Attachment | null; after: Attachment };
  batch?: string;
  /** False for housekeeping, which sends no mail. */
  notify?: boolean;
}

const countsFor = (attachment: Attachment | null | undefined): number => Number(attachment?.private === false);

/** A value that a bug keeps from its former product. Only a merge changes it, and few of its readers may know of it. */
function isLeftOver({ catalog }: Actor, bug: BugRecord, field: string): boolean {
  return catalog.field(field)?.products?.includes(bug.product) === false;
}

/** Writes the bug, its history entry and its event. */
export async function recordEdit(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  { before, after = before.bug, changes = [], comment, attachment, batch, notify = true }: CheckedEdit,
): Promise<{ bug: BugRecord; entry: Entry }> {
  const [author, at] = [idOf(actor.caller), new Date().toISOString()];
  const numbered = Number(comment?.private === false);
  const tally = {
    entries: before.tally.entries + 1,
    comments: before.tally.comments + numbered,
    attachments: before.tally.attachments + Number(attachment?.before === null),
  };
  const parts: Pick<Entry, "sequence" | "changes" | "comment"> = {
    sequence: tally.entries,
    changes,
    comment: comment
      ? { ...comment, number: numbered ? tally.comments : null, format: "markdown", editedAt: null }
      : null,
  };
  const isPrivate = isAllPrivate(parts, attachment?.after ?? null);
  const counted = {
    ...after,
    commentCount: after.commentCount + numbered,
    attachmentCount: after.attachmentCount + countsFor(attachment?.after) - countsFor(attachment?.before),
  };
  const showsInCounts = numbered > 0 || counted.attachmentCount !== after.attachmentCount;
  const covertLinks = showsInCounts ? [] : await findCovertLinks(db, transaction, actor.catalog, after, changes);

  // A new time of change would tell those who see none of the edit that there was one.
  let bug: BugRecord;
  if (covertLinks.length > 0) {
    bug = withNextRevision(counted, { bugs: covertLinks, author: null });
  } else if (!comment && changes.length > 0 && changes.every(({ field }) => isLeftOver(actor, after, field))) {
    bug = counted;
  } else if (showsInCounts || !isPrivate) {
    bug = { ...withNextRevision(counted), updatedAt: at };
  } else if (attachment?.before) {
    bug = withNextRevision(counted, { bugs: [], author: attachment.after.author });
  } else {
    // A new private comment or attachment overwrites nothing, so no edit can collide with it.
    bug = counted;
  }
  const entry: Entry = {
    ...{ _id: newId(), bug: bug.id, revision: bug.revision, author, at, ...parts },
    attachment: attachment?.after._id ?? null,
    private: isPrivate,
  };

  const file = attachment?.after;
  await replaceBug(
    db,
    transaction,
    actor,
    { before, after: { bug, tally }, entries: [entry] },
    {
      ...{ entry: entry._id, changes, notify, batch: batch ?? null },
      comment: comment ? { id: entry._id, private: comment.private, author } : null,
      attachment: file ? { id: file._id, private: file.private, author: file.author } : null,
      mentioned: comment ? mentionsIn(comment.text, actor.directory) : [],
    },
  );
  tellHooks(transaction, actor, { before: before.bug, after: bug, changes, comment });
  return { bug, entry };
}
