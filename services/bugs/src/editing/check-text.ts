// The checks for text that reaches a bug without `editBug`: a corrected comment, and what is said of an attachment.
import type { BugRecord } from "@lacewing/contracts";
import type { Attachment } from "../attachments/attachment-model.ts";
import { validateWithHooks } from "../extensions/change-hooks.ts";
import type { Actor } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import type { NewComment } from "./record-edit.ts";

/** `formerText` is given for a correction. */
export async function checkComment(
  actor: Actor,
  bug: BugRecord,
  comment: NewComment,
  formerText?: string,
): Promise<void> {
  checkAllowed(actor, bug, [{ subjects: ["comment"] }]);
  if (comment.text.trim() === "") return;
  await validateWithHooks(actor, { before: bug, after: bug, changes: [], comment, formerText });
}

/** Extensions get the text as a comment, so that one that was written to judge comments judges it too. */
export async function checkAttachmentText(
  actor: Actor,
  bug: BugRecord,
  before: Attachment | null,
  after: Attachment,
): Promise<void> {
  const { filename, description, contentType, size } = after;
  if (before && (description === "" || description === before.description)) return;
  const text = before ? description : `${description}\n${filename}`.trim();
  const unchanged = { before: bug, after: bug, changes: [] };
  const made = {
    ...unchanged,
    comment: { text, private: after.private },
    attachment: { filename, description, contentType, size },
    ...(before && { formerText: before.description }),
  };
  // A file without a description says nothing but its name. An extension that objects to any comment on this bug, or to
  // any that is as short, was not written to stop it.
  const anyName = { ...unchanged, comment: { text: "x".repeat(text.length), private: after.private } };
  await validateWithHooks(actor, made, description === "" ? anyName : undefined);
}
