import { canSeeBug, linksBehindRevision, linksOf, presentLink, type Viewer, type VisibleLinks } from "@lacewing/access";
import type { BugEventData, BugRecord, Catalog, LinkedBug } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { asRecord, bugCollection } from "../bugs/bug-model.ts";
import { Entries } from "../history/entry-model.ts";
import { linksOfEntries } from "../history/present-entries.ts";

/** What holds today of the things that a batch of events is about. It is the same for every reader. */
export interface Today {
  /** The events' bugs and those that they link to, whoever may see them, without their custom fields. */
  bugs: Map<number, BugRecord>;
  /** Ids of comments and attachments that are private now. */
  privateParts: Set<string | number>;
}

const IDS_AT_ONCE = 5_000;

/** The numbers of the bugs that an event refers to. */
export function linksOfEvent(catalog: Catalog, data: BugEventData): number[] {
  return [...new Set([...linksOf(catalog, data.bug), ...linksOfEntries(catalog, [data])])];
}

async function readBugs(db: Database, numbers: number[]): Promise<Map<number, BugRecord>> {
  // Custom fields can hold megabytes, and have no say in who sees a bug.
  const { fields: _, ...projection } = asRecord;
  const bugs = new Map<number, BugRecord>();
  for (let start = 0; start < numbers.length; start += IDS_AT_ONCE) {
    const filter = { _id: { $in: numbers.slice(start, start + IDS_AT_ONCE) } };
    const found = await bugCollection(db).find<BugRecord>(filter, { projection }).toArray();
    for (const bug of found) bugs.set(bug.id, { ...bug, fields: {} });
  }
  return bugs;
}

export async function readToday(db: Database, catalog: Catalog, all: BugEventData[]): Promise<Today> {
  const numbers = new Set(all.flatMap((data) => [data.bug.id, ...linksOfEvent(catalog, data)]));
  const commentIds = all.flatMap((data) => data.comment?.id ?? []);
  const attachmentIds = all.flatMap((data) => data.attachment?.id ?? []);
  const [bugs, comments, attachments] = await Promise.all([
    readBugs(db, [...numbers]),
    commentIds.length > 0 ? Entries(db).distinct("_id", { _id: { $in: commentIds }, "comment.private": true }) : [],
    attachmentIds.length > 0 ? Attachments(db).distinct("_id", { _id: { $in: attachmentIds }, private: true }) : [],
  ]);
  const behindRevisions = new Set(all.flatMap((data) => linksBehindRevision(bugs.get(data.bug.id) ?? {})));
  const unread = [...behindRevisions].filter((number) => !numbers.has(number));
  for (const [number, bug] of await readBugs(db, unread)) bugs.set(number, bug);
  return { bugs, privateParts: new Set([...comments, ...attachments]) };
}

/** Those of the numbers that are no bug which is hidden from the viewer. */
export function visibleNumbers({ caller, catalog }: Viewer, today: Today, numbers: number[]): number[] {
  return numbers.filter((number) => {
    const bug = today.bugs.get(number);
    return !bug || canSeeBug(caller, catalog, bug);
  });
}

export function toLinks(catalog: Catalog, today: Today, visible: number[]): VisibleLinks {
  return new Map(
    visible.map((number): [number, LinkedBug | null] => {
      const bug = today.bugs.get(number);
      return [number, bug ? presentLink(catalog, bug) : null];
    }),
  );
}
