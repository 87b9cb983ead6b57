import { type BugRecord, type Field, isUnset, readField, SOURCE_FIELD, withField } from "@lacewing/contracts";
import { type Database, idOf, newId, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { cleanFilename } from "../../attachments/add-attachment.ts";
import { type Attachment, Attachments } from "../../attachments/attachment-model.ts";
import type { LoadedBug } from "../../bugs/bug-model.ts";
import { loadBug } from "../../bugs/find-bug.ts";
import { replaceBug } from "../../bugs/store-bug.ts";
import { diffBugs } from "../../editing/diff-bugs.ts";
import { Entries, type Entry } from "../../history/entry-model.ts";
import type { Actor } from "../../needs.ts";
import type { ForeignAttachment, ForeignBug, Note } from "../foreign-bug.ts";
import { closingsOf } from "./to-changes.ts";
import { attachmentsOf, entriesOf, type Translation, toRecords } from "./to-records.ts";
import type { Read } from "./write-batch.ts";

/** A bug that is here already, as it is stored. */
export interface Held extends LoadedBug {
  entries: Entry[];
  attachments: Attachment[];
}

export async function loadHeld(db: Database, id: number, session?: ClientSession): Promise<Held | undefined> {
  const loaded = await loadBug(db, { _id: id }, session);
  const entries = await Entries(db).find({ bug: id }, null, { session }).sort({ sequence: 1 }).lean();
  return (
    loaded && { ...loaded, entries, attachments: await Attachments(db).find({ bug: id }, null, { session }).lean() }
  );
}

const minuteOf = (instant: string): string => instant.slice(0, 16);

export function heldCopyOf({ attachments }: Held, file: ForeignAttachment): Attachment | undefined {
  return attachments.find(
    ({ createdAt, filename, size }) =>
      minuteOf(createdAt) === minuteOf(file.at) && filename === cleanFilename(file.filename) && size === file.size,
  );
}

/** Pairs each arriving entry with the one that it already is, if any. A comment that was edited here still has its author and time. */
function pairUp(held: Entry[], arriving: Entry[]): Map<Entry, Entry | undefined> {
  const free = new Set(held.filter(({ revision, imported }) => revision === 1 || imported));
  const gist = ({ comment, changes }: Entry): string =>
    comment?.text.trim() ?? changes.map(({ field }) => field.replace(SOURCE_FIELD, "")).join();
  const tests = [
    (a: Entry, b: Entry) => a.sequence === 0 && b.sequence === 0,
    (a: Entry, b: Entry) => minuteOf(a.at) === minuteOf(b.at) && gist(a) === gist(b),
    (a: Entry, b: Entry) =>
      Boolean(a.comment && b.comment) &&
      (a.comment?.editedAt
        ? a.at === b.at && a.author === b.author
        : a.comment?.number === b.comment?.number && gist(a) === gist(b)),
  ];
  const pairs = new Map<Entry, Entry | undefined>(arriving.map((entry) => [entry, undefined]));
  for (const isSame of tests) {
    for (const entry of arriving.filter((each) => !pairs.get(each))) {
      const twin = [...free].find((each) => isSame(each, entry));
      if (twin && free.delete(twin)) pairs.set(entry, twin);
    }
  }
  return pairs;
}

/** The source's values, except where someone has changed the field here. A restriction is never lifted. */
function withFields(translation: Translation, held: Held, foreign: ForeignBug, note: Note): BugRecord {
  const { catalog } = translation;
  const theirs = toRecords(translation, foreign).bug;
  const local = held.entries
    .filter(({ revision, imported }) => revision > 1 && !imported)
    .flatMap(({ changes }) => changes);
  const outcome = ["status", "resolution", "duplicateOf"];
  const topicOf = (id: string): string => (outcome.includes(id) ? "status" : id);
  const changedHere = new Set(local.map(({ field }) => topicOf(field)));
  let bug = {
    ...held.bug,
    private: held.bug.private || theirs.private,
    groups: [...new Set([...held.bug.groups, ...theirs.groups])],
  };
  for (const { field: id } of diffBugs(catalog, held.bug, theirs)) {
    const field = catalog.field(id) as Field;
    const value = readField(theirs, field);
    const isUntold =
      isUnset(value) && !outcome.includes(id) && (foreign.extent !== "whole" || field.custom || id === "related");
    if (
      ["product", "alias", "private", "groups"].includes(id) ||
      isUntold ||
      (field.perProduct && theirs.product !== bug.product)
    )
      continue;
    if (changedHere.has(topicOf(id)))
      note("warning", "changedHere", { id: String(foreign.reference), field: field.name });
    else bug = withField(bug, field, value);
  }
  if (theirs.product !== bug.product)
    note("warning", "changedHere", { id: String(foreign.reference), field: "product" });
  return bug.status === held.bug.status
    ? bug
    : { ...bug, closedAt: theirs.closedAt, everConfirmed: bug.everConfirmed || theirs.everConfirmed };
}

/** Writes what a newer export has of a bug, and answers the new entries and attachments, or nothing when it has no news. */
export async function addNews(
  db: Database,
  transaction: Transaction,
  actor: Actor,
  translation: Translation,
  { foreign, note, isNewer }: Read & { isNewer: boolean },
): Promise<{ entries: Entry[]; attachments: Attachment[] } | undefined> {
  const { session } = transaction;
  const held = await loadHeld(db, translation.identity.id, session);
  if (!held) return undefined;
  const { entries: _, attachments: files, ...before } = held;
  const pairs = pairUp(held.entries, entriesOf(translation, foreign));
  const arriving = attachmentsOf(translation, foreign);
  const attachments = arriving.filter(({ _id }) => !files.some((file) => file._id === _id));
  const nowHidden = arriving
    .filter((file) => file.private && files.some((old) => old._id === file._id && !old.private))
    .map(({ _id }) => _id);
  const tally = { ...held.tally, attachments: held.tally.attachments + attachments.length };
  const revision = held.bug.revision + 1;
  const entries: Entry[] = [];
  let [rewritten, commentCount] = [false, held.bug.commentCount];

  for (const [entry, twin] of pairs) {
    const { comment } = entry;
    if (!twin) {
      const number = comment?.private === false ? ++tally.comments : null;
      entries.push({
        ...entry,
        sequence: ++tally.entries,
        revision,
        imported: true,
        comment: comment && { ...comment, number },
      });
      if (number) commentCount++;
    } else if (
      comment &&
      twin.comment &&
      ((comment.private && !twin.comment.private) || (comment.text && !twin.comment.text && !twin.comment.editedAt))
    ) {
      const mended = {
        ...twin.comment,
        private: comment.private || twin.comment.private,
        ...(!twin.comment.text && { text: comment.text, format: comment.format }),
      };
      await Entries(db).updateOne({ _id: twin._id }, { comment: mended, private: entry.private }, { session });
      if (twin.sequence > 0 && mended.private && !twin.comment.private) commentCount--;
      rewritten = true;
    }
  }

  const fields = isNewer ? withFields(translation, held, foreign, note) : held.bug;
  const changes = diffBugs(actor.catalog, held.bug, fields);
  if (entries.length + attachments.length + changes.length + nowHidden.length === 0 && !rewritten) return undefined;
  const updatedAt = [held.bug.updatedAt, foreign.plain.updatedAt].sort()[1] as string;
  if (changes.length > 0 && foreign.history.length === 0) {
    // The export does not say who made them.
    const author = idOf(actor.caller);
    const unexplained = {
      _id: newId(),
      bug: held.bug.id,
      revision,
      author,
      at: updatedAt,
      changes,
      comment: null,
      attachment: null,
    };
    entries.push({ ...unexplained, sequence: ++tally.entries, private: false, imported: true });
  }
  const attachmentCount =
    held.bug.attachmentCount + attachments.filter((file) => !file.private).length - nowHidden.length;
  const closings = closingsOf(actor.catalog, [...held.entries, ...entries]);
  const isToldBetter = foreign.history.length > 0 && fields.closedAt !== null && closings.closedAt !== null;
  const bug = { ...fields, ...(isToldBetter && closings), revision, updatedAt, commentCount, attachmentCount };
  await Attachments(db).insertMany(attachments, { session, lean: true });
  await Attachments(db).updateMany({ _id: { $in: nowHidden } }, { private: true }, { session });
  await replaceBug(db, transaction, actor, { before, after: { bug, tally }, entries, rewritten }, { imported: true });
  return { entries, attachments };
}
