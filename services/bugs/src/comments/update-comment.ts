import { isInsider, visibleParts } from "@lacewing/access";
import {
  type BugRecord,
  type Caller,
  type CommentView,
  invalid,
  notFound,
  type ops,
  type RequestOf,
  refused,
} from "@lacewing/contracts";
import { type Database, idOf, newId, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { Attachments } from "../attachments/attachment-model.ts";
import { getBug } from "../bugs/find-bug.ts";
import { replaceBug } from "../bugs/store-bug.ts";
import { Entries, type Entry, isAllPrivate, type StoredComment } from "../history/entry-model.ts";
import { actorOf, type Needs } from "../needs.ts";
import { checkWritable } from "../rules/can-change.ts";
import { CommentVersions } from "./comment-versions.ts";
import { canEditComment, presentComment } from "./present-comment.ts";

type CommentEntry = Entry & { comment: StoredComment };

export async function getComment(db: Database, caller: Caller, bug: BugRecord, id: string, session?: ClientSession) {
  const filter = { _id: id, bug: bug.id, ...visibleParts(caller, bug.product, "comment.private") };
  const entry = await Entries(db).findOne(filter, null, { session }).lean();
  if (!entry?.comment) throw notFound("noSuchComment");
  return { ...entry, comment: entry.comment } satisfies CommentEntry;
}

async function keepVersions(
  db: Database,
  { session }: Transaction,
  editor: string,
  old: CommentEntry,
  now: StoredComment,
) {
  const version = (author: string, createdAt: string, { text, format, private: mark }: StoredComment) => ({
    ...{ _id: newId(), comment: old._id, author, createdAt, text, format, private: mark },
  });
  const first = old.comment.editedAt ? [] : [version(old.author, old.at, old.comment)];
  await CommentVersions(db).insertMany([...first, version(editor, now.editedAt ?? old.at, now)], { session });
  // The replaced text was stored with the mark that its comment had when it was written.
  if (old.comment.private || now.private)
    await CommentVersions(db).updateMany({ comment: old._id, text: old.comment.text }, { private: true }, { session });
}

export async function updateComment(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.updateComment>,
): Promise<CommentView> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  return needs.transact(async (transaction) => {
    const { session } = transaction;
    const before = await getBug(db, actor, input.bug, session);
    const { bug, tally } = before;
    const old = await getComment(db, caller, bug, input.comment, session);
    const { text = old.comment.text, private: mark = old.comment.private } = input;
    const [reworded, remarked] = [text !== old.comment.text, mark !== old.comment.private];
    checkWritable(actor, bug);
    if (!canEditComment(actor, bug, old) && (reworded || !isInsider(caller, bug.product)))
      throw refused("notYourComment");
    // What a developer has hidden, its author cannot bring out again.
    if (remarked && !mark && !isInsider(caller, bug.product)) throw refused("cannotPublish");
    if (old.sequence > 0 && text.trim() === "") throw invalid("required", { field: "text" });

    const at = new Date().toISOString();
    const numbered = old.comment.number === null && !mark;
    const comment: StoredComment = {
      ...old.comment,
      text,
      private: mark,
      number: numbered ? tally.comments + 1 : old.comment.number,
      editedAt: reworded ? at : old.comment.editedAt,
    };
    const attachment = await Attachments(db).findById(old.attachment, null, { session }).lean();
    const entry = { ...old, comment, private: isAllPrivate({ ...old, comment }, attachment) };

    if (reworded || remarked) {
      await Entries(db).updateOne({ _id: old._id }, { comment, private: entry.private }, { session });
      if (reworded) await keepVersions(db, transaction, idOf(caller), old, comment);
      const counted = old.sequence > 0 && remarked ? (mark ? -1 : 1) : 0;
      const seenByAll = remarked || !mark;
      const after = {
        bug: seenByAll ? { ...bug, revision: bug.revision + 1, commentCount: bug.commentCount + counted } : bug,
        tally: { ...tally, comments: tally.comments + Number(numbered) },
      };
      const said = { entry: old._id, comment: { id: old._id, author: old.author, private: mark } };
      await replaceBug(db, transaction, actor, { before, after, entries: [], rewritten: true }, said);
    }
    return presentComment(actor, bug, entry) as CommentView;
  });
}
