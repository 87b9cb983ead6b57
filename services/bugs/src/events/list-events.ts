import {
  canSeeBug,
  canSeePart,
  hasField,
  linksOf,
  presentValue,
  type Viewer,
  type VisibleLinks,
  visibleBugs,
  visibleFormerKeys,
} from "@lacewing/access";
import {
  type BugEventData,
  type BugRecord,
  type CloudEvent,
  events,
  type Field,
  isEvent,
  isLinkBatch,
  isUnset,
  ops,
  readField,
  type StoredValue,
  withField,
} from "@lacewing/contracts";
import { type Database, type Handler, handle, readEvents } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { asRecord, Bugs } from "../bugs/bug-model.ts";
import { findLinks } from "../bugs/find-bug.ts";
import { Entries } from "../history/entry-model.ts";
import { linksOfEntries } from "../history/present-entries.ts";
import { actorOf, type Needs } from "../needs.ts";
import { idsIn } from "./describe-event.ts";

const SCAN = 500;
/** A call reads past at most this many batches of events that the caller may not see. */
const SCANS_PER_CALL = 10;

/** What holds today of the things that a batch of events is about. */
interface Today {
  bugs: Map<number, BugRecord>;
  links: VisibleLinks;
  /** Ids of comments and attachments that are private now. */
  privateParts: Set<string | number>;
}

async function readToday(db: Database, viewer: Viewer, all: BugEventData[]): Promise<Today> {
  const { caller, catalog } = viewer;
  const filter = { _id: { $in: all.map(({ bug }) => bug.id) }, ...visibleBugs(caller, catalog) };
  const [bugs, links, comments, attachments] = await Promise.all([
    Bugs(db).find(filter, asRecord).lean<BugRecord[]>(),
    findLinks(db, viewer, [...all.flatMap(({ bug }) => linksOf(catalog, bug)), ...linksOfEntries(catalog, all)]),
    Entries(db).distinct("_id", {
      _id: { $in: all.flatMap((data) => data.comment?.id ?? []) },
      "comment.private": true,
    }),
    Attachments(db).distinct("_id", { _id: { $in: all.flatMap((data) => data.attachment?.id ?? []) }, private: true }),
  ]);
  return {
    bugs: new Map(bugs.map((bug) => [bug.id, bug])),
    links,
    privateParts: new Set([...comments, ...attachments]),
  };
}

function redactValue(viewer: Viewer, links: VisibleLinks, field: Field | undefined, value: StoredValue): StoredValue {
  if (!field) return value;
  const shown = (part: StoredValue): boolean => !isUnset(presentValue(viewer, links, field, part));
  if (Array.isArray(value)) return value.filter((item) => shown([item]));
  return shown(value) ? value : null;
}

/** The viewer must have been able to see the bug then, and be able to now. */
function redact(viewer: Viewer, today: Today, data: BugEventData, isNew: boolean): BugEventData | undefined {
  const { caller, catalog } = viewer;
  const current = today.bugs.get(data.bug.id);
  if (!current || !canSeeBug(caller, catalog, data.bug)) return undefined;

  function visible<Part extends { id: string | number; private: boolean; author: string }>(part: Part | null) {
    const mark = part && { ...part, private: part.private || today.privateParts.has(part.id) };
    return mark && canSeePart(caller, current?.product ?? "", mark) ? part : null;
  }
  const [comment, attachment] = [visible(data.comment), visible(data.attachment)];
  const changes = data.changes
    .filter(({ field }) => attachment || !field.startsWith("attachment."))
    .map(({ field, from, to }) => ({
      field,
      from: redactValue(viewer, today.links, catalog.field(field), from),
      to: redactValue(viewer, today.links, catalog.field(field), to),
    }))
    .filter(({ from, to }) => !isUnset(from) || !isUnset(to));
  const hadParts = data.comment || data.attachment || data.changes.length > 0;
  if (!isNew && hadParts && !comment && !attachment && changes.length === 0) return undefined;

  let bug = { ...data.bug, formerKeys: visibleFormerKeys(viewer, data.bug) };
  for (const field of catalog.fields) {
    const value = hasField(catalog, data.bug, field) || !field.custom ? readField(data.bug, field) : null;
    bug = withField(bug, field, redactValue(viewer, today.links, field, value));
  }
  // That an edit had a far end may be all that tells of a hidden link.
  const batch = isLinkBatch(data.batch) ? null : data.batch;
  const shown = { ...data, batch, bug, changes, comment, attachment, mentioned: comment ? data.mentioned : [] };
  const ids = new Set(idsIn(viewer, shown));
  return { ...shown, names: Object.fromEntries(Object.entries(data.names).filter(([id]) => ids.has(id))) };
}

async function filterEvents(db: Database, viewer: Viewer, batch: CloudEvent[]): Promise<CloudEvent[]> {
  const isAboutBug = (event: CloudEvent) => isEvent(event, events.bugCreated, events.bugChanged, events.bugImported);
  const today = await readToday(
    db,
    viewer,
    batch.filter(isAboutBug).map((event) => event.data),
  );
  return batch.flatMap((event) => {
    if (!isAboutBug(event)) return viewer.caller.administrator ? [event] : [];
    const data = redact(viewer, today, event.data, event.type !== events.bugChanged.type);
    return data ? [{ ...event, data }] : [];
  });
}

export const eventHandlers: Handler<Needs>[] = [
  handle(ops.listEvents, async (needs, caller, { after, limit }) => {
    const [actor, head] = await Promise.all([actorOf(needs, caller), needs.eventHead()]);
    const items: CloudEvent[] = [];
    let cursor = after;
    for (let scans = 0; scans < SCANS_PER_CALL && cursor < head && items.length < limit; scans++) {
      const batch = await readEvents(needs.db, cursor, scans === 0 ? limit : SCAN);
      items.push(...(await filterEvents(needs.db, actor, batch)).slice(0, limit - items.length));
      cursor = (items.length === limit ? items : batch).at(-1)?.position ?? cursor;
    }
    return { items, next: cursor < head ? String(cursor) : null, cursor: String(cursor) };
  }),
];
