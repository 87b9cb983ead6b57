import { isInsider } from "@lacewing/access";
import { type BugRecord, refused } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { CommentVersions } from "../comments/comment-versions.ts";
import { Entries } from "../history/entry-model.ts";
import type { Actor } from "../needs.ts";

/** Whether a bug has anything that only its product's developers and managers would show this person. */
async function hasPrivatePartsOfOthers(
  db: Database,
  { session }: Transaction,
  bug: BugRecord,
  person: string | null,
): Promise<boolean> {
  const ofOthers = { bug: bug.id, author: { $ne: person } };
  const privateEntries = { ...ofOthers, $or: [{ private: true }, { "comment.private": true }] };
  if (await Entries(db).exists(privateEntries).session(session)) return true;
  if (
    await Attachments(db)
      .exists({ ...ofOthers, private: true })
      .session(session)
  )
    return true;
  const corrected = await Entries(db)
    .distinct("_id", { ...ofOthers, "comment.editedAt": { $ne: null } })
    .session(session);
  return Boolean(
    await CommentVersions(db)
      .exists({ comment: { $in: corrected }, private: true })
      .session(session),
  );
}

/** Refuses a move that would show the person who makes it what is private on the bug. */
export async function checkMoveShowsNothing(
  db: Database,
  transaction: Transaction,
  { caller, catalog }: Actor,
  before: BugRecord,
  after: BugRecord,
): Promise<void> {
  if (isInsider(caller, before.product) || !isInsider(caller, after.product)) return;
  if (!(await hasPrivatePartsOfOthers(db, transaction, before, caller.id))) return;
  const [from = "", to = ""] = [before, after].map(({ product }) => catalog.product(product)?.name);
  throw refused("moveNeedsDeveloper", { field: "product", from, to });
}
