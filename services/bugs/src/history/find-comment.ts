import { visibleParts } from "@lacewing/access";
import { type BugRecord, type Caller, notFound, type OutputOf, type ops, type RequestOf } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { actorOf, type Needs } from "../needs.ts";
import { Entries } from "./entry-model.ts";
import { readEntries } from "./read-history.ts";

/** Entries on a page of `getWholeBug`, unless its caller says otherwise. The filing comes on top of them. */
const PAGE = 200;

/** The highest number among the comments that the caller may see. */
export async function lastCommentNumber(db: Database, caller: Caller, bug: BugRecord): Promise<number> {
  const filter = { bug: bug.id, "comment.number": { $gt: 0 }, ...visibleParts(caller, bug.product, "comment.private") };
  const last = await Entries(db).findOne(filter, { "comment.number": 1 }).sort({ sequence: -1 }).lean();
  // A private comment gets its number when it is made public, so the last need not have the highest.
  return Math.max(last?.comment?.number ?? 0, bug.commentCount);
}

function filterFor(caller: Caller, bug: BugRecord, comment: string): object {
  if (comment === "latest") return visibleParts(caller, bug.product);
  const named = /^\d{1,9}$/.test(comment) ? { "comment.number": Number(comment) } : { _id: comment };
  return { ...named, ...visibleParts(caller, bug.product, "comment.private") };
}

/** The cursor of the page that has this entry if no page ends early. */
async function cursorByCount(db: Database, caller: Caller, bug: BugRecord, sequence: number) {
  if (sequence <= PAGE) return undefined;
  const earlier = { bug: bug.id, sequence: { $gt: 0, $lt: sequence }, ...visibleParts(caller, bug.product) };
  const onEarlierPages = Math.floor((await Entries(db).countDocuments(earlier)) / PAGE) * PAGE;
  if (onEarlierPages === 0) return undefined;
  const last = await Entries(db)
    .findOne(earlier, { _id: 1 })
    .sort({ sequence: 1 })
    .skip(onEarlierPages - 1)
    .lean();
  return last?._id;
}

export async function findComment(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.findComment>,
): Promise<OutputOf<typeof ops.findComment>> {
  const { db } = needs;
  const { bug } = await getBug(db, await actorOf(needs, caller), input.bug);
  const wanted = await Entries(db)
    .findOne({ bug: bug.id, ...filterFor(caller, bug, input.comment) }, { sequence: 1, "comment.number": 1 })
    .sort({ sequence: -1 })
    .lean();
  if (!wanted) throw notFound("noSuchComment");

  const number = input.comment === "latest" ? null : (wanted.comment?.number ?? null);
  let cursor = await cursorByCount(db, caller, bug, wanted.sequence);
  // A page of long texts ends early.
  for (;;) {
    const { items, next } = await readEntries(db, caller, bug, { cursor, limit: cursor ? PAGE : PAGE + 1 });
    if (!next || items.some(({ sequence }) => sequence >= wanted.sequence)) return { cursor: cursor ?? null, number };
    cursor = next;
  }
}
