import { isInsider, loginOf, presentFlag } from "@lacewing/access";
import type { AttachmentView, BugRecord } from "@lacewing/contracts";
import type { Actor } from "../needs.ts";
import { mayDo } from "../rules/can-change.ts";
import type { Attachment } from "./attachment-model.ts";

export function canEditAttachment(actor: Actor, bug: BugRecord, attachment: Attachment): boolean {
  const { caller } = actor;
  return (attachment.author === caller.id || isInsider(caller, bug.product)) && mayDo(actor, bug, "attachment");
}

export function presentAttachment(actor: Actor, bug: BugRecord, attachment: Attachment): AttachmentView {
  const { _id, filename, description, contentType, size, patch, obsolete, createdAt } = attachment;
  return {
    ...{ id: _id, bug: bug.id, filename, description, contentType, size, patch, obsolete, createdAt },
    private: attachment.private,
    hasContent: attachment.content !== null,
    flags: attachment.flags.map((flag) => presentFlag(actor, flag)),
    author: loginOf(actor, attachment.author),
    editable: canEditAttachment(actor, bug, attachment),
  };
}
