import { canSeeField, loginOf, presentValue, type Viewer, type VisibleLinks, withoutAddresses } from "@lacewing/access";
import {
  type BugRecord,
  bugsIn,
  type Catalog,
  type ChangeView,
  type EntryView,
  isUnset,
  type ShownValue,
  type StoredChange,
  type StoredValue,
} from "@lacewing/contracts";
import type { Attachment } from "../attachments/attachment-model.ts";
import { presentAttachment } from "../attachments/present-attachment.ts";
import { presentComment } from "../comments/present-comment.ts";
import type { Actor } from "../needs.ts";
import type { Entry } from "./entry-model.ts";

export function linksOfEntries(catalog: Catalog, entries: Pick<Entry, "changes">[]): number[] {
  return entries.flatMap(({ changes }) =>
    changes.flatMap(({ field, from, to }) => bugsIn(catalog.field(field), from, to)),
  );
}

/** Without the links in fields that the viewer may not see. The linked bugs themselves can still be hidden. */
export function visibleLinksOfEntries({ caller, catalog }: Viewer, entries: Pick<Entry, "changes">[]): number[] {
  return entries
    .flatMap(({ changes }) => changes)
    .flatMap(({ field: id, from, to }) => {
      const field = catalog.field(id);
      return field && canSeeField(caller, catalog, field) ? bugsIn(field, from, to) : [];
    });
}

/**
 * An old or new value of something that is no field of this site: a property of an attachment, or a field of the tracker
 * that an import came from. These are kept as words, in which people stand by their logins.
 */
export function presentText(viewer: Viewer, name: string, value: StoredValue): ShownValue {
  return typeof value === "string" && name !== "attachment.description"
    ? withoutAddresses(viewer, value)
    : (value as ShownValue);
}

/** A change of nothing but what the viewer may not see is left out. */
export function presentChanges(viewer: Viewer, links: VisibleLinks, changes: StoredChange[]): ChangeView[] {
  return changes
    .map(({ field: id, from, to }) => {
      const field = viewer.catalog.field(id);
      if (!field) return { field: id, from: presentText(viewer, id, from), to: presentText(viewer, id, to) };
      const [old, now] = [presentValue(viewer, links, field, from), presentValue(viewer, links, field, to)];
      return { field: field.name, from: old, to: now };
    })
    .filter(({ from, to }) => !isUnset(from) || !isUnset(to));
}

/** `links` and `attachments` are those that the actor may see. An entry with nothing left to show is left out. */
export function presentEntries(
  actor: Actor,
  bug: BugRecord,
  entries: Entry[],
  visible: { links: VisibleLinks; attachments: Attachment[] },
): EntryView[] {
  return entries.flatMap((entry) => {
    const attachment = visible.attachments.find(({ _id }) => _id === entry.attachment);
    const comment = presentComment(actor, bug, entry);
    const own = entry.changes.filter(({ field }) => attachment || !field.startsWith("attachment."));
    const changes = presentChanges(actor, visible.links, own);
    if (entry.sequence > 0 && !comment && !attachment && changes.length === 0) return [];
    return {
      id: entry._id,
      author: loginOf(actor, entry.author),
      at: entry.at,
      changes,
      comment,
      attachment: attachment ? presentAttachment(actor, bug, attachment) : null,
    };
  });
}
