import { notFound, ops, pageOf } from "@lacewing/contracts";
import { type Handler, handle, handleDownload } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { actorOf, type Needs } from "../needs.ts";
import { addAttachment } from "./add-attachment.ts";
import { findAttachments } from "./attachment-model.ts";
import { readContent } from "./contents.ts";
import { getAttachment } from "./find-attachment.ts";
import { presentAttachment } from "./present-attachment.ts";
import { updateAttachment } from "./update-attachment.ts";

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
