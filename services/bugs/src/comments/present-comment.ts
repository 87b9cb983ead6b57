import { canSeePart, isInsider, loginOf, roleIn } from "@lacewing/access";
import type { BugRecord, CommentView } from "@lacewing/contracts";
import { commentPart, type Entry } from "../history/entry-model.ts";
import type { Actor } from "../needs.ts";
import { isWritable, mayDo } from "../rules/can-change.ts";

/** Its author and the product's managers may correct a comment, as long as they may comment at all. */
export function canEditComment(actor: Actor, bug: BugRecord, entry: Entry): boolean {
  const { caller } = actor;
  return (entry.author === caller.id || roleIn(caller, bug.product) === "manager") && mayDo(actor, bug, "comment");
}

/** An entry's comment, if it has one that the actor may see. */
export function presentComment(actor: Actor, bug: BugRecord, entry: Entry): CommentView | null {
  if (!entry.comment || !canSeePart(actor.caller, bug.product, commentPart(entry))) return null;
  return {
    id: entry._id,
    author: loginOf(actor, entry.author),
    createdAt: entry.at,
    ...entry.comment,
    editable: canEditComment(actor, bug, entry),
    markable: isInsider(actor.caller, bug.product) && isWritable(actor, bug),
  };
}
