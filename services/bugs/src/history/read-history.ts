import { canSeePart, visibleParts } from "@lacewing/access";
import {
  type BugRecord,
  type Caller,
  type EntryView,
  invalid,
  type List,
  limits,
  notFound,
  ops,
} from "@lacewing/contracts";
import { type Database, type Handler, handle } from "@lacewing/service";
import { findAttachments } from "../attachments/attachment-model.ts";
import type { LoadedBug } from "../bugs/bug-model.ts";
import { findLinks, getBug } from "../bugs/find-bug.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { Entries, type Entry, entriesOfBug, entryCollection } from "./entry-model.ts";
import { linksOfEntries, presentEntries } from "./present-entries.ts";

/** A cursor is the id of the last entry read. A sequence would show by its gaps where private entries are. */
async function sequenceAt(db: Database, bug: number, cursor: string | undefined, start: number): Promise<number> {
  if (!cursor) return start;
  const last = await Entries(db).findOne({ _id: cursor, bug }, { sequence: 1 }).lean();
  if (!last) throw invalid("badCursor", { field: "cursor" });
  return last.sequence + 1;
}

function sizeOf({ comment, changes }: Entry): number {
  return Buffer.byteLength(comment?.text ?? "") + (changes.length > 0 ? JSON.stringify(changes).length : 0);
}

/** A page ends early once it holds much text. */
async function pageFrom(found: AsyncIterable<Entry> | Entry[], limit: number): Promise<List<Entry>> {
  const items: Entry[] = [];
  let bytes = 0;
  for await (const entry of found) {
    bytes += sizeOf(entry);
    if (items.length === limit || (items.length > 1 && bytes > limits.pageBytes)) {
      return { items, next: items.at(-1)?._id ?? null };
    }
    items.push(entry);
  }
  return { items, next: null };
}

const SHORT_HISTORY = 20;

/** The first page of `readEntries`, which for most bugs needs no query of its own. */
export async function readFirstEntries(
  db: Database,
  caller: Caller,
  { bug, tally }: LoadedBug,
  limit: number,
): Promise<List<Entry>> {
  if (tally.entries > SHORT_HISTORY) return readEntries(db, caller, bug, { limit });
  const visible = (await entriesOfBug(db, bug.id)).filter((entry) => canSeePart(caller, bug.product, entry));
  return pageFrom(visible, limit);
}

/** A page of the entries that the caller may see. */
export async function readEntries(
  db: Database,
  caller: Caller,
  bug: BugRecord,
  { limit, cursor, commentsOnly }: { limit: number; cursor?: string; commentsOnly?: boolean },
): Promise<List<Entry>> {
  const filter = {
    bug: bug.id,
    sequence: { $gte: await sequenceAt(db, bug.id, cursor, commentsOnly ? 1 : 0) },
    ...(commentsOnly ? { comment: { $ne: null } } : {}),
    ...visibleParts(caller, bug.product, commentsOnly ? "comment.private" : "private"),
  };
  return pageFrom(entryCollection(db).find(filter, { sort: { sequence: 1 }, limit: limit + 1 }), limit);
}

export async function showEntries(db: Database, actor: Actor, bug: BugRecord, entries: Entry[]): Promise<EntryView[]> {
  const attached = entries.flatMap(({ attachment }) => attachment ?? []);
  const [links, attachments] = await Promise.all([
    findLinks(db, actor, linksOfEntries(actor.catalog, entries)),
    attached.length > 0 ? findAttachments(db, actor.caller, bug, attached) : [],
  ]);
  return presentEntries(actor, bug, entries, { links, attachments });
}

export const historyHandlers: Handler<Needs>[] = [
  handle(ops.listHistory, async (needs, caller, { bug: reference, ...request }) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, reference);
    const { items, next } = await readEntries(needs.db, caller, bug, request);
    return { items: await showEntries(needs.db, actor, bug, items), next };
  }),

  handle(ops.getEntry, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    const { bug } = await getBug(needs.db, actor, input.bug);
    const filter = { _id: input.entry, bug: bug.id, ...visibleParts(caller, bug.product) };
    const [entry] = await showEntries(needs.db, actor, bug, await Entries(needs.db).find(filter).lean());
    if (!entry) throw notFound("noSuchEntry");
    return entry;
  }),
];
