import type { Viewer } from "@lacewing/access";
import {
  type BugEventData,
  type BugRecord,
  itemsOf,
  limits,
  readField,
  type StoredChange,
  type StoredValue,
} from "@lacewing/contracts";

function shorten(value: StoredValue): StoredValue {
  return typeof value === "string" && value.length > limits.line ? `${value.slice(0, limits.line)}…` : value;
}

/** The ids of the people, groups, products and options that an event holds. */
export function idsIn({ catalog }: Viewer, data: Pick<BugEventData, "bug" | "changes" | "actor" | "mentioned">) {
  const values = [
    ...catalog.fields.map((field) => ({ field: field.id, from: null, to: readField(data.bug, field) })),
    ...data.changes,
  ].filter(({ field }) => !["text", "longText", "url", "urls"].includes(catalog.field(field)?.type ?? "text"));
  const items = values.flatMap(({ from, to }) => [...itemsOf(from), ...itemsOf(to)]);
  const ids = items.flatMap((item) => (typeof item === "object" ? [item.type, item.setter, item.requestee] : [item]));
  const fields = [...Object.keys(data.bug.fields), ...data.changes.map(({ field }) => field)];
  const custom = fields.filter((id) => catalog.field(id)?.custom);
  return [...ids, ...custom, data.actor, ...data.mentioned].filter((id) => typeof id === "string");
}

function nameOf({ catalog, directory }: Viewer, id: string): string | undefined {
  return (
    catalog.option(id)?.name ??
    directory.unmasked().person(id)?.login ??
    catalog.product(id)?.key ??
    catalog.field(id)?.name ??
    directory.group(id)?.name
  );
}

/** An event's data, kept small: long texts are left out of the bug, and cut short in the changes. */
export function describeBugEvent(viewer: Viewer, record: BugRecord, said: Partial<BugEventData>): BugEventData {
  const short = Object.entries(record.fields).filter(([id]) => viewer.catalog.field(id)?.type !== "longText");
  const { unseenEdits: _, ...bug } = record;
  const data = {
    actor: viewer.caller.id,
    entry: null,
    comment: null,
    attachment: null,
    mentioned: [],
    notify: false,
    batch: null,
    ...said,
    bug: { ...bug, fields: Object.fromEntries(short) },
    changes: (said.changes ?? []).map(
      ({ field, from, to }): StoredChange => ({ field, from: shorten(from), to: shorten(to) }),
    ),
  };
  const names = idsIn(viewer, data).map((id) => [id, nameOf(viewer, id)]);
  return { ...data, names: Object.fromEntries(names.filter(([, name]) => name !== undefined)) };
}
