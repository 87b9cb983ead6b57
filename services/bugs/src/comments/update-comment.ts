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
import type { LoadedBug } from "../bugs/bug-model.ts";
import { getBug } from "../bugs/find-bug.ts";
import { replaceBug } from "../bugs/store-bug.ts";
import { checkComment } from "../editing/check-text.ts";
import { checkPartCollision, type Lag, lagOf } from "../editing/collisions.ts";
import { withNextRevision } from "../editing/next-revision.ts";
import { Entries, type Entry, isAllPrivate, type StoredComment } from "../history/entry-model.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { checkWritable } from "../rules/can-change.ts";
import { CommentVersions } from "./comment-versions.ts";
import { gainedMentions } from "./gained-mentions.ts";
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

function checkMayChange(actor: Actor, bug: BugRecord, old: CommentEntry, text: string, mark: boolean): void {
  const { caller } = actor;
  const onlyMarks = text === old.comment.text && isInsider(caller, bug.product);
  checkWritable(actor, bug);
  if (!onlyMarks && !canEditComment(actor, bug, old)) throw refused("notYourComment");
  // What a developer has hidden, its author cannot bring out again.
  if (old.comment.private && !mark && !isInsider(caller, bug.product)) throw refused("cannotPublish");
  if (old.sequence > 0 && text.trim() === "") throw invalid("required", { field: "text" });
}

/** Those of the comment's properties that someone changed after the revision that this edit was made from. */
function collidingWith(lag: Lag, { comment, revised }: CommentEntry, text: string, mark: boolean): string[] {
  const rewords = text !== comment.text;
  const remarks = mark !== comment.private;
  const fields: string[] = [];
  // Nobody publishes a text that they have not read, or one that they wrote for a comment that was private then.
  if ((revised?.text ?? 0) > lag.from && (rewords || !mark)) fields.push("text");
  if ((revised?.private ?? 0) > lag.from && (remarks || !mark)) fields.push("private");
  return fields;
}

async function recordCommentEdit(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  { before, old, text, mark }: { before: LoadedBug; old: CommentEntry; text: string; mark: boolean },
): Promise<CommentEntry> {
  const { session } = transaction;
  const { tally } = before;
  const reworded = text !== old.comment.text;
  const remarked = mark !== old.comment.private;
  const getsNumber = old.comment.number === null && !mark;
  const comment: StoredComment = {
    ...old.comment,
    text,
    private: mark,
    number: getsNumber ? tally.comments + 1 : old.comment.number,
    editedAt: reworded ? new Date().toISOString() : old.comment.editedAt,
  };

  const staysPrivate = mark && !remarked;
  const counted = old.sequence > 0 && remarked ? (mark ? -1 : 1) : 0;
  const bug = withNextRevision(
    { ...before.bug, commentCount: before.bug.commentCount + counted },
    staysPrivate ? { bugs: [], author: old.author } : undefined,
  );
  const attachment = await Attachments(db).findById(old.attachment, null, { session }).lean();
  const changed = {
    comment,
    private: isAllPrivate({ ...old, comment }, attachment),
    revised: { ...old.revised, ...(reworded && { text: bug.revision }), ...(remarked && { private: bug.revision }) },
  };
  await Entries(db).updateOne({ _id: old._id }, changed, { session });
  const texts = { id: old._id, old: old.comment, now: comment };
  const { mentioned, inPrivate } = await gainedMentions(db, transaction, actor.directory, texts);
  if (reworded) await keepVersions(db, transaction, idOf(actor.caller), old, comment);

  const after = { bug, tally: { ...tally, comments: tally.comments + (getsNumber ? 1 : 0) } };
  const said = {
    entry: old._id,
    comment: {
      id: old._id,
      author: old.author,
      private: mark,
      ...(inPrivate.length > 0 && { mentionedInPrivate: inPrivate }),
    },
    mentioned,
  };
  await replaceBug(db, transaction, actor, { before, after, entries: [], rewritten: true }, said);
  return { ...old, ...changed };
}

interface Correction {
  text?: string;
  private?: boolean;
  revision?: number;
}

async function correctComment(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  before: LoadedBug,
  old: CommentEntry,
  correction: Correction,
): Promise<CommentView> {
  const { bug } = before;
  const current = presentComment(actor, bug, old) as CommentView;
  const { text = old.comment.text, private: mark = old.comment.private } = correction;

  checkMayChange(actor, bug, old, text, mark);
  if (text === old.comment.text && mark === old.comment.private) return current;
  const lag = await lagOf(db, transaction, actor, bug, correction.revision);
  if (lag) checkPartCollision(lag, collidingWith(lag, old, text, mark), current);
  if (text !== old.comment.text) await checkComment(actor, bug, { text, private: mark }, old.comment.text);

  const entry = await recordCommentEdit(db, transaction, actor, { before, old, text, mark });
  return presentComment(actor, bug, entry) as CommentView;
}

export async function updateComment(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.updateComment>,
): Promise<CommentView> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  return needs.transact(async (transaction) => {
    const before = await getBug(db, actor, input.bug, transaction.session);
    const old = await getComment(db, caller, before.bug, input.comment, transaction.session);
    return correctComment(db, transaction, actor, before, old, input);
  });
}

/** Corrects comment 0 as part of an edit. Sending back the description that one has read changes nothing. */
export async function setDescription(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  { reference, text, revision }: { reference: string; text: string; revision?: number },
): Promise<void> {
  const { session } = transaction;
  const before = await getBug(db, actor, reference, session);
  const filing = await Entries(db).findOne({ bug: before.bug.id, sequence: 0 }, null, { session }).lean();
  const shown = filing && presentComment(actor, before.bug, filing);
  if (text === (shown?.text ?? "")) return;
  if (!shown || !filing.comment) throw refused("notYourComment");
  await correctComment(db, transaction, actor, before, { ...filing, comment: filing.comment }, { text, revision });
}
