import { createHash, type Hash } from "node:crypto";
import {
  type AttachmentView,
  type BugRecord,
  type Caller,
  isProblem,
  type ops,
  type RequestOf,
} from "@lacewing/contracts";
import { type Call, idOf } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { getBug } from "../bugs/find-bug.ts";
import { nextNumber } from "../counters.ts";
import { checkAttachmentText } from "../editing/check-text.ts";
import { recordEdit } from "../editing/record-edit.ts";
import { onlyOnce } from "../editing/repeated-requests.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { type Attachment, Attachments } from "./attachment-model.ts";
import { discardContent, storeContent } from "./contents.ts";
import { presentAttachment } from "./present-attachment.ts";

const MEDIA_TYPE = /^[\w.+-]+\/[\w.+-]+/;

/** The last part of a path, without what could disguise its ending: control and text-direction characters. */
export function cleanFilename(given: string): string {
  return given.replace(/^.*[/\\]/s, "").replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "") || "attachment";
}

export function cleanContentType(given: string | undefined): string {
  return MEDIA_TYPE.exec(given?.trim() ?? "")?.[0].toLowerCase() ?? "application/octet-stream";
}

export async function* hashing(bytes: AsyncIterable<Buffer>, hash: Hash): AsyncIterable<Buffer> {
  for await (const chunk of bytes) {
    hash.update(chunk);
    yield chunk;
  }
}

/** Throws unless the caller may attach a file to the bug. */
export async function attachableBug(
  needs: Needs,
  caller: Caller,
  reference: string,
): Promise<{ actor: Actor; bug: BugRecord }> {
  const actor = await actorOf(needs, caller);
  const { bug } = await getBug(needs.db, actor, reference);
  checkAllowed(actor, bug, [{ subjects: ["attachment"] }]);
  return { actor, bug };
}

interface StoredFile extends Pick<Attachment, "filename" | "contentType" | "description" | "private" | "size"> {
  content: string;
  patch?: boolean;
}

/**
 * Makes an attachment of content that is stored. After a refusal or a repeat the content is discarded, unless it
 * belongs to something else: then `takeOver` makes it the attachment's, within the transaction.
 */
export async function recordAttachment(
  needs: Needs,
  actor: Actor,
  bug: BugRecord,
  file: StoredFile,
  request: Parameters<typeof onlyOnce>[1],
  takeOver?: (session: ClientSession) => Promise<void>,
): Promise<AttachmentView> {
  const { db } = needs;
  const attachment: Attachment = {
    ...file,
    _id: await nextNumber(db, "attachments"),
    bug: bug.id,
    patch: file.patch ?? (/\.(patch|diff)$/i.test(file.filename) || /^text\/x-(patch|diff)$/.test(file.contentType)),
    obsolete: false,
    flags: [],
    author: idOf(actor.caller),
    createdAt: new Date().toISOString(),
  };
  const added = await needs
    .queue(`bug ${bug.key}`, () =>
      onlyOnce(needs, request, async (transaction) => {
        const before = await getBug(db, actor, bug.id, transaction.session);
        checkAllowed(actor, before.bug, [{ subjects: ["attachment"] }]);
        await checkAttachmentText(actor, before.bug, null, attachment);
        await takeOver?.(transaction.session);
        await Attachments(db).insertOne(attachment, { session: transaction.session });
        await recordEdit(db, transaction, actor, { before, attachment: { before: null, after: attachment } });
        return attachment._id;
      }),
    )
    .catch(async (error: unknown) => {
      // After any other failure the transaction may still have committed.
      if (isProblem(error) && !takeOver) await discardContent(db, file.content);
      throw error;
    });
  if (added === attachment._id) return presentAttachment(actor, bug, attachment);
  if (!takeOver) await discardContent(db, file.content);
  return presentAttachment(actor, bug, await Attachments(db).findById(added).orFail().lean());
}

export async function addAttachment(
  needs: Needs,
  caller: Caller,
  { idempotencyKey, ...input }: RequestOf<typeof ops.addAttachment>,
  call: Call,
): Promise<AttachmentView> {
  const { actor, bug } = await attachableBug(needs, caller, input.bug);
  const hash = createHash("sha256");
  const stored = await storeContent(needs.db, hashing(call.body, hash), needs.settings.attachmentLimitMb);
  const file: StoredFile = {
    ...stored,
    filename: cleanFilename(input.filename),
    contentType: cleanContentType(input.contentType),
    description: input.description,
    patch: input.patch,
    private: input.private,
  };
  const request = { caller, key: idempotencyKey, content: [input, stored.size], checksum: hash.digest("base64url") };
  return recordAttachment(needs, actor, bug, file, request);
}
