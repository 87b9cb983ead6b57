import { isInsider, presentFlag } from "@lacewing/access";
import {
  type AttachmentView,
  type BugRecord,
  type Caller,
  type Field,
  type Flag,
  type ops,
  type RequestOf,
  refused,
  type StoredChange,
} from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { checkRequestees } from "../editing/check-requestees.ts";
import { checkAttachmentText } from "../editing/check-text.ts";
import { checkPartCollision, type Lag, lagOf } from "../editing/collisions.ts";
import { joined, without } from "../editing/diff-bugs.ts";
import { parseItem } from "../editing/parse-item.ts";
import { recordEdit } from "../editing/record-edit.ts";
import { Entries, isAllPrivate } from "../history/entry-model.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";
import { type Attachment, Attachments } from "./attachment-model.ts";
import { getAttachment } from "./find-attachment.ts";
import { canEditAttachment, presentAttachment } from "./present-attachment.ts";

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

function diffAttachments(actor: Actor, old: Attachment, now: Attachment): StoredChange[] {
  const changes = (["description", "obsolete", "private"] as const)
    .filter((name) => old[name] !== now[name])
    .map((name): StoredChange => ({ field: `attachment.${name}`, from: old[name], to: now[name] }));
  // The history keeps the stored logins, and masks them for each reader.
  const asStored = { ...actor, caller: { ...actor.caller, administrator: true } };
  const [from = "", to = ""] = [old, now].map(({ flags }) =>
    flags.map((flag) => presentFlag(asStored, flag)).join(", "),
  );
  return from === to ? changes : [...changes, { field: "attachment.flags", from, to }];
}

/** Those of the attachment's properties that someone changed after the revision that this edit was made from. */
async function collidingWith(
  db: Database,
  { session }: Transaction,
  lag: Lag,
  now: Attachment,
  changes: StoredChange[],
): Promise<string[]> {
  const filter = { bug: now.bug, attachment: now._id, revision: { $gt: lag.from } };
  const touched = await Entries(db).distinct("changes.field", filter).session(session);
  const overwritten = new Set(changes.map(({ field }) => field));
  // Nobody publishes a description that they have not read, or one that they wrote while it was private.
  const together = ["attachment.description", "attachment.private"];
  if (!now.private && together.some((field) => overwritten.has(field))) {
    for (const field of together) overwritten.add(field);
  }
  return [...overwritten].filter((field) => touched.includes(field)).map((field) => field.replace("attachment.", ""));
}

export async function updateAttachment(
  needs: Needs,
  caller: Caller,
  { attachment: id, flags: named, revision, ...marks }: RequestOf<typeof ops.updateAttachment>,
): Promise<AttachmentView> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  return needs.transact(async (transaction) => {
    const { attachment: old, ...before } = await getAttachment(db, actor, id, transaction.session);
    const { bug } = before;
    const current = presentAttachment(actor, bug, old);
    const given = { ...marks, flags: named ? await parseFlags(actor, bug, old.flags, named) : old.flags };
    const now = { ...old, ...given };

    checkAllowed(actor, bug, [{ subjects: ["attachment"] }]);
    if (!canEditAttachment(actor, bug, old)) throw refused("notYourAttachment");
    if (old.private && !now.private && !isInsider(caller, bug.product)) throw refused("cannotPublish");
    const changes = diffAttachments(actor, old, now);
    if (changes.length === 0) return current;
    const lag = await lagOf(db, transaction, actor, bug, revision);
    if (lag) checkPartCollision(lag, await collidingWith(db, transaction, lag, now, changes), current);
    await checkRequestees(needs, actor, bug, old.flags, now.flags);
    await checkAttachmentText(actor, bug, old, now);

    await Attachments(db).updateOne({ _id: id }, given, { session: transaction.session });
    if (old.private !== now.private) await remarkEntries(db, transaction, now);
    await recordEdit(db, transaction, actor, { before, changes, attachment: { before: old, after: now } });
    return presentAttachment(actor, bug, now);
  });
}
