import { canSeePart, isInsider, presentFlag } from "@lacewing/access";
import {
  type AttachmentView,
  type BugRecord,
  type Caller,
  type Field,
  type Flag,
  notFound,
  ops,
  pageOf,
  type RequestOf,
  refused,
  type StoredChange,
} from "@lacewing/contracts";
import { type Database, type Handler, handle, handleDownload, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { LoadedBug } from "../bugs/bug-model.ts";
import { findBug, getBug } from "../bugs/find-bug.ts";
import { joined, without } from "../editing/diff-bugs.ts";
import { parseItem } from "../editing/parse-item.ts";
import { recordEdit } from "../editing/record-edit.ts";
import { Entries, isAllPrivate } from "../history/entry-model.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";
import { addAttachment } from "./add-attachment.ts";
import { type Attachment, Attachments, findAttachments } from "./attachment-model.ts";
import { readContent } from "./contents.ts";
import { canEditAttachment, presentAttachment } from "./present-attachment.ts";

async function getAttachment(
  db: Database,
  actor: Actor,
  id: number,
  session?: ClientSession,
): Promise<LoadedBug & { attachment: Attachment }> {
  const attachment = await Attachments(db).findById(id, null, { session }).lean();
  const found = attachment && (await findBug(db, actor, attachment.bug, session));
  if (!attachment || !found || !canSeePart(actor.caller, found.bug.product, attachment)) {
    throw notFound("noSuchAttachment", { value: id });
  }
  return { ...found, attachment };
}

async function remarkEntries(db: Database, { session }: Transaction, attachment: Attachment): Promise<void> {
  const entries = await Entries(db).find({ bug: attachment.bug, attachment: attachment._id }, null, { session }).lean();
  for (const entry of entries) {
    await Entries(db).updateOne({ _id: entry._id }, { private: isAllPrivate(entry, attachment) }, { session });
  }
}

/** Those that stay keep their setter. */
async function parseFlags(actor: Actor, bug: BugRecord, held: Flag[], named: string[]): Promise<Flag[]> {
  const parsing = { actor, bug: { ...bug, flags: held }, findBug: async () => undefined };
  const wanted = (await Promise.all(
    named.map((text) => parseItem(parsing, actor.catalog.field("flags") as Field, text)),
  )) as Flag[];
  const [from, to] = [without(held, wanted), without(wanted, held)];
  checkAllowed(actor, bug, stepsOf(actor, parsing.bug, { field: "flags", from, to }));
  return joined(without(held, from), to) as Flag[];
}

async function updateAttachment(
  needs: Needs,
  caller: Caller,
  { attachment: id, flags: named, ...marks }: RequestOf<typeof ops.updateAttachment>,
): Promise<AttachmentView> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  return needs.transact(async (transaction) => {
    const { attachment: old, ...before } = await getAttachment(db, actor, id, transaction.session);
    const given = { ...marks, flags: named ? await parseFlags(actor, before.bug, old.flags, named) : old.flags };
    const now = { ...old, ...given };
    checkAllowed(actor, before.bug, [{ subjects: ["attachment"] }]);
    if (!canEditAttachment(actor, before.bug, old)) throw refused("notYourAttachment");
    if (old.private && !now.private && !isInsider(caller, before.bug.product)) throw refused("cannotPublish");

    const changes = (["description", "obsolete", "private"] as const)
      .filter((name) => old[name] !== now[name])
      .map((name): StoredChange => ({ field: `attachment.${name}`, from: old[name], to: now[name] }));
    const [from = "", to = ""] = [old, now].map(({ flags }) =>
      flags.map((flag) => presentFlag(actor, flag)).join(", "),
    );
    if (from !== to) changes.push({ field: "attachment.flags", from, to });
    if (changes.length > 0) {
      await Attachments(db).updateOne({ _id: id }, given, { session: transaction.session });
      if (old.private !== now.private) await remarkEntries(db, transaction, now);
      await recordEdit(db, transaction, actor, { before, changes, attachment: { before: old, after: now } });
    }
    return presentAttachment(actor, before.bug, now);
  });
}

export const attachmentHandlers: Handler<Needs>[] = [
  handle(ops.addAttachment, addAttachment),
  handle(ops.updateAttachment, updateAttachment),

  handle(ops.listAttachments, async (needs, caller, { bug: reference, ...request }) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, reference);
    const attachments = await findAttachments(needs.db, caller, bug);
    return pageOf(
      attachments.map((attachment) => presentAttachment(actor, bug, attachment)),
      request,
    );
  }),

  handle(ops.getAttachment, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    const { bug, attachment } = await getAttachment(needs.db, actor, input.attachment);
    return presentAttachment(actor, bug, attachment);
  }),

  handleDownload(ops.downloadAttachment, async (needs, caller, input) => {
    const { attachment } = await getAttachment(needs.db, await actorOf(needs, caller), input.attachment);
    const { content, contentType, filename, size } = attachment;
    if (content === null) throw notFound("attachmentHasNoContent");
    return { contentType, filename, size, body: readContent(needs.db, content) };
  }),
];
