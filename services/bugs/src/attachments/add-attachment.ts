import { createHash, type Hash } from "node:crypto";
import { type AttachmentView, type Caller, isProblem, type ops, type RequestOf } from "@lacewing/contracts";
import { type Call, idOf } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { nextNumber } from "../counters.ts";
import { checkAttachmentText } from "../editing/check-text.ts";
import { recordEdit } from "../editing/record-edit.ts";
import { onlyOnce } from "../editing/repeated-requests.ts";
import { actorOf, type Needs } from "../needs.ts";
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

async function* hashing(bytes: AsyncIterable<Buffer>, hash: Hash): AsyncIterable<Buffer> {
  for await (const chunk of bytes) {
    hash.update(chunk);
    yield chunk;
  }
}

export async function addAttachment(
  needs: Needs,
  caller: Caller,
  { idempotencyKey, ...input }: RequestOf<typeof ops.addAttachment>,
  call: Call,
): Promise<AttachmentView> {
  const { db } = needs;
  const actor = await actorOf(needs, caller);
  const { bug } = await getBug(db, actor, input.bug);
  checkAllowed(actor, bug, [{ subjects: ["attachment"] }]);

  const hash = createHash("sha256");
  const stored = await storeContent(db, hashing(call.body, hash), needs.settings.attachmentLimitMb);
  const [filename, contentType] = [cleanFilename(input.filename), cleanContentType(input.contentType)];
  const attachment: Attachment = {
    ...{ _id: await nextNumber(db, "attachments"), bug: bug.id, filename, contentType, ...stored },
    description: input.description,
    patch: input.patch ?? (/\.(patch|diff)$/i.test(filename) || /^text\/x-(patch|diff)$/.test(contentType)),
    obsolete: false,
    private: input.private,
    flags: [],
    author: idOf(caller),
    createdAt: new Date().toISOString(),
  };

  const request = { caller, key: idempotencyKey, content: [input, stored.size], checksum: hash.digest("base64url") };
  const added = await needs
    .queue(`bug ${input.bug}`, () =>
      onlyOnce(needs, request, async (transaction) => {
        const before = await getBug(db, actor, bug.id, transaction.session);
        checkAllowed(actor, before.bug, [{ subjects: ["attachment"] }]);
        await checkAttachmentText(actor, before.bug, null, attachment);
        await Attachments(db).insertOne(attachment, { session: transaction.session });
        await recordEdit(db, transaction, actor, { before, attachment: { before: null, after: attachment } });
        return attachment._id;
      }),
    )
    .catch(async (error: unknown) => {
      // After any other failure the transaction may still have committed.
      if (isProblem(error)) await discardContent(db, stored.content);
      throw error;
    });

  if (added === attachment._id) return presentAttachment(actor, bug, attachment);
  await discardContent(db, stored.content);
  return presentAttachment(actor, bug, await Attachments(db).findById(added).orFail().lean());
}
