import {
  canSeeBug,
  canSeePart,
  linksBehindRevision,
  revisionFor,
  type Viewer,
  visibleProducts,
} from "@lacewing/access";
import { type BugEventData, type Catalog, type CloudEvent, events, isEvent } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { linksOfEvent, readToday, type Today, toLinks, visibleNumbers } from "./read-today.ts";
import { redact } from "./redact-event.ts";

export interface Reader {
  viewer: Viewer;
  /** The part of their rights that is the same for every event. */
  standing: string;
}

/** One event as a reader may see it, if at all. Readers who see the same get the same object. */
export type ShowEvent = (reader: Reader) => CloudEvent | undefined;

export function toReader(viewer: Viewer): Reader {
  const { administrator, role, rights } = viewer.caller;
  const products = visibleProducts(viewer.caller, viewer.catalog).map(({ id }) => id);
  return { viewer, standing: JSON.stringify([administrator, role, rights, products]) };
}

/**
 * Is the same for two readers only if their rights are, as far as these can bear on an event. Who they are, their
 * groups and their roles in products count wherever `isNamed` says that the event or its bug has the id.
 */
function sightKey({ viewer: { caller }, standing }: Reader, isNamed: (id: string) => boolean): string {
  let key = standing;
  if (caller.id !== null && isNamed(caller.id)) key += ` ${caller.id}`;
  for (const group of caller.groups) if (isNamed(group)) key += ` ${group}`;
  for (const [product, role] of Object.entries(caller.productRoles)) if (isNamed(product)) key += ` ${product}=${role}`;
  return key;
}

/** A reader must have been able to see the bug then, and be able to now. */
function showBugEvent(catalog: Catalog, today: Today, event: CloudEvent<BugEventData>): ShowEvent {
  const { data } = event;
  const current = today.bugs.get(data.bug.id);
  if (!current) return () => undefined;

  const markOf = (part: BugEventData["comment" | "attachment"]) =>
    part && { author: part.author, private: part.private || today.privateParts.has(part.id) };
  const commentMark = markOf(data.comment);
  const attachmentMark = markOf(data.attachment);
  const linked = linksOfEvent(catalog, data);
  const behindRevision = [...new Set(linksBehindRevision(current))];
  const everything = JSON.stringify([data, current]);
  const isNamed = (id: string): boolean => everything.includes(id);
  const versions = new Map<string, CloudEvent | undefined>();

  return (reader) => {
    const { viewer } = reader;
    const { caller } = viewer;
    if (!canSeeBug(caller, viewer.catalog, current) || !canSeeBug(caller, viewer.catalog, data.bug)) return undefined;
    const seesComment = commentMark !== null && canSeePart(caller, current.product, commentMark);
    const seesAttachment = attachmentMark !== null && canSeePart(caller, current.product, attachmentMark);
    const visible = visibleNumbers(viewer, today, linked);
    const counted = new Set(visibleNumbers(viewer, today, behindRevision));
    const revision = revisionFor(caller, counted, current, data.bug.revision);
    const key = `${sightKey(reader, isNamed)} ${seesComment} ${seesAttachment} ${revision} ${visible}`;
    if (!versions.has(key)) {
      const sight = { viewer, revision, links: toLinks(catalog, today, visible), seesComment, seesAttachment };
      const shown = redact(sight, data, event.type !== events.bugChanged.type);
      versions.set(key, shown && { ...event, data: shown });
    }
    return versions.get(key);
  };
}

/** Reads all that it takes to show these events to anyone, so that only the check of rights is left for a reader. */
export async function prepareEvents(db: Database, catalog: Catalog, batch: CloudEvent[]): Promise<ShowEvent[]> {
  const isAboutBug = (event: CloudEvent) => isEvent(event, events.bugCreated, events.bugChanged, events.bugImported);
  const aboutBugs = batch.filter(isAboutBug).map(({ data }) => data);
  const today = await readToday(db, catalog, aboutBugs);
  return batch.map((event) => {
    if (isAboutBug(event)) return showBugEvent(catalog, today, event);
    return ({ viewer }) => (viewer.caller.administrator ? event : undefined);
  });
}
