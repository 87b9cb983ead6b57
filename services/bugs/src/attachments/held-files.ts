import { createHash } from "node:crypto";
import {
  type AttachmentView,
  type Caller,
  isProblem,
  limits,
  notFound,
  type OutputOf,
  ops,
  type RequestOf,
  refused,
} from "@lacewing/contracts";
import { type Call, type Database, type Handler, handle, idOf, isDuplicateKey } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { attachableBug, cleanContentType, cleanFilename, hashing, recordAttachment } from "./add-attachment.ts";
import { discardContent, readContent, storeContent } from "./contents.ts";
import { type HeldFile, HeldFiles } from "./held-file-model.ts";
import { deleteHeldFile } from "./sweep-held-files.ts";

const KEPT_MS = 24 * 3_600_000;
const FILES_PER_PERSON = 100;

/**
 * A person has room for one form full of the largest files. The oldest give way, since a refusal would keep someone
 * from attaching anything until they expire.
 */
async function keepWithinBounds({ db, settings }: Needs, owner: string): Promise<void> {
  const newestFirst = await HeldFiles(db).find({ owner, attached: false }).sort({ expiresAt: -1 }).lean();
  let bytesLeft = limits.files * settings.attachmentLimitMb * 1_024 * 1_024;
  for (const [index, { _id, size }] of newestFirst.entries()) {
    bytesLeft -= size;
    if (bytesLeft < 0 || index >= FILES_PER_PERSON) await deleteHeldFile(db, { _id, attached: false });
  }
}

async function holdFile(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.holdFile>,
  call: Call,
): Promise<OutputOf<typeof ops.holdFile>> {
  const { db, settings } = needs;
  const roles = [caller.role, ...Object.values(caller.productRoles)];
  if (roles.every((role) => role === "guest")) throw refused("guestsOnlyRead");
  const owner = idOf(caller);
  const filename = cleanFilename(input.filename);
  const contentType = cleanContentType(input.contentType);
  const hash = createHash("sha256");
  const { content, size } = await storeContent(db, hashing(call.body, hash), settings.attachmentLimitMb);
  const checksum = hash.digest("base64url");
  const key = createHash("sha256")
    .update(JSON.stringify([owner, input.form, filename, checksum]))
    .digest("base64url");
  const expiresAt = new Date(Date.now() + KEPT_MS).toISOString();
  try {
    await HeldFiles(db).insertOne({
      _id: content,
      key,
      owner,
      filename,
      contentType,
      size,
      attached: false,
      expiresAt,
    });
  } catch (error) {
    await discardContent(db, content);
    if (!isDuplicateKey(error)) throw error;
    await HeldFiles(db).updateOne({ key }, { expiresAt });
  }
  await keepWithinBounds(needs, owner);
  return { id: key, filename, checksum };
}

/** Another person's file gets the same answer as one that has expired. */
async function getHeldFile(db: Database, caller: Caller, key: string): Promise<HeldFile> {
  const file = await HeldFiles(db)
    .findOne({ key, owner: idOf(caller) })
    .lean();
  if (!file) throw notFound("heldFileGone");
  return file;
}

async function attachHeldFile(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.attachHeldFile>,
): Promise<AttachmentView> {
  const { db } = needs;
  const { actor, bug } = await attachableBug(needs, caller, input.bug);
  const { _id, owner, filename, contentType, size, attached } = await getHeldFile(db, caller, input.file);
  const properties = { filename, contentType, description: input.description, private: input.private };
  const key = JSON.stringify([input.file, bug.id, input.description, input.private]);
  const request = { caller, key, content: null };
  if (attached) {
    // No two attachments share their content. If this is only a repeat, the copy is discarded.
    const stored = await storeContent(db, readContent(db, _id));
    return recordAttachment(needs, actor, bug, { ...properties, ...stored }, request);
  }
  try {
    return await recordAttachment(
      needs,
      actor,
      bug,
      { ...properties, content: _id, size },
      request,
      async (session) => {
        const taken = await HeldFiles(db).updateOne({ _id, owner, attached: false }, { attached: true }, { session });
        if (taken.matchedCount === 0) throw notFound("heldFileGone");
      },
    );
  } catch (error) {
    // It was attached elsewhere or deleted a moment ago, and a second look tells which.
    if (isProblem(error) && error.code === "heldFileGone") return attachHeldFile(needs, caller, input);
    throw error;
  }
}

export const heldFileHandlers: Handler<Needs>[] = [
  handle(ops.holdFile, holdFile),
  handle(ops.attachHeldFile, attachHeldFile),

  handle(ops.discardHeldFile, async ({ db }, caller, { file: key }) => {
    const file = await HeldFiles(db)
      .findOne({ key, owner: idOf(caller) })
      .lean();
    if (file) await deleteHeldFile(db, { _id: file._id, attached: false });
    return {};
  }),
];
