import {
  hasField,
  presentValue,
  type Viewer,
  type VisibleLinks,
  visibleFormerKeys,
  withoutAddresses,
} from "@lacewing/access";
import { type BugEventData, isLinkBatch, isUnset, readField, type StoredValue, withField } from "@lacewing/contracts";
import { presentText } from "../history/present-entries.ts";
import { idsIn } from "./describe-event.ts";

/**
 * What someone who sees an event's bug sees of the event. Readers with the same sight share one redaction, so
 * `redact` may ask nothing of the viewer that `sightKey` in show-events.ts does not tell apart.
 */
export interface Sight {
  viewer: Viewer;
  /** The event's revision, as the viewer counts it. */
  revision: number;
  links: VisibleLinks;
  seesComment: boolean;
  seesAttachment: boolean;
}

function redactValue({ viewer, links }: Sight, id: string, value: StoredValue): StoredValue {
  const field = viewer.catalog.field(id);
  if (!field) return presentText(viewer, id, value);
  const shown = (part: StoredValue): boolean => !isUnset(presentValue(viewer, links, field, part));
  if (Array.isArray(value)) return value.filter((item) => shown([item]));
  return shown(value) ? value : null;
}

/** Undefined when nothing of the change is left to tell. */
export function redact(sight: Sight, data: BugEventData, isNew: boolean): BugEventData | undefined {
  const { viewer } = sight;
  const { catalog } = viewer;
  const comment = sight.seesComment ? data.comment : null;
  const attachment = sight.seesAttachment ? data.attachment : null;
  const changes = data.changes
    .filter(({ field }) => attachment || !field.startsWith("attachment."))
    .map(({ field, from, to }) => ({
      field,
      from: redactValue(sight, field, from),
      to: redactValue(sight, field, to),
    }))
    .filter(({ from, to }) => !isUnset(from) || !isUnset(to));
  const hadParts = data.comment || data.attachment || data.changes.length > 0;
  if (!isNew && hadParts && !comment && !attachment && changes.length === 0) return undefined;

  let bug = { ...data.bug, revision: sight.revision, formerKeys: visibleFormerKeys(viewer, data.bug) };
  for (const field of catalog.fields) {
    const value = hasField(catalog, data.bug, field) || !field.custom ? readField(data.bug, field) : null;
    bug = withField(bug, field, redactValue(sight, field.id, value));
  }
  // That an edit had a far end may be all that tells of a hidden link.
  const batch = isLinkBatch(data.batch) ? null : data.batch;
  const shown = { ...data, batch, bug, changes, comment, attachment, mentioned: comment ? data.mentioned : [] };
  const ids = new Set(idsIn(viewer, shown));
  const names = Object.entries(data.names)
    .filter(([id]) => ids.has(id))
    .map(([id, name]) => [id, viewer.directory.person(id) ? withoutAddresses(viewer, name) : name]);
  return { ...shown, names: Object.fromEntries(names) };
}
