import { canSeePart, loginOf } from "@lacewing/access";
import { invalid, ops, pageOf } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { checkComment } from "../editing/check-text.ts";
import { editBug } from "../editing/edit-bug.ts";
import { readEntries } from "../history/read-history.ts";
import { actorOf, type Needs } from "../needs.ts";
import { CommentVersions } from "./comment-versions.ts";
import { presentComment } from "./present-comment.ts";
import { getComment, updateComment } from "./update-comment.ts";

export const commentHandlers: Handler<Needs>[] = [
  handle(ops.addComment, async (needs, caller, { bug: reference, idempotencyKey, ...comment }) => {
    const actor = await actorOf(needs, caller);
    const { bug, entry } = await editBug(needs, actor, { reference, values: {}, comment, idempotencyKey });
    const added = entry && presentComment(actor, bug, entry);
    if (!added) throw invalid("required", { field: "text" });
    return added;
  }),

  handle(ops.checkComment, async (needs, caller, { bug: reference, ...comment }) => {
    const actor = await actorOf(needs, caller);
    await checkComment(actor, (await getBug(needs.db, actor, reference)).bug, comment);
    return {};
  }),

  handle(ops.updateComment, updateComment),

  handle(ops.listComments, async (needs, caller, { bug: reference, ...request }) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, reference);
    const { items, next } = await readEntries(needs.db, caller, bug, { ...request, commentsOnly: true });
    return { items: items.flatMap((entry) => presentComment(actor, bug, entry) ?? []), next };
  }),

  handle(ops.listCommentVersions, async (needs, caller, { bug: reference, comment: id, ...request }) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, reference);
    const { author, at, comment } = await getComment(needs.db, caller, bug, id);
    const kept = await CommentVersions(needs.db).find({ comment: id }).sort({ createdAt: -1, _id: -1 }).lean();
    const versions = (kept.length > 0 ? kept : [{ ...comment, author, createdAt: at }])
      .filter((version, index) => index === 0 || canSeePart(caller, bug.product, { author, private: version.private }))
      .map(({ createdAt, text, format, ...rest }) => ({
        author: loginOf(actor, rest.author),
        createdAt,
        text,
        format,
      }));
    return pageOf(versions, request);
  }),
];
