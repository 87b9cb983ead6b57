import {
  type BugRecord,
  type Catalog,
  holdsList,
  readField,
  type StoredChange,
  type StoredItem,
  type StoredValue,
} from "@lacewing/contracts";

/** Two flags are the same whoever set them. */
function identityOf(item: StoredItem): string | number {
  return typeof item === "object" ? `${item.type}${item.status}${item.requestee}` : item;
}

export function without(items: StoredItem[], unwanted: StoredItem[]): StoredItem[] {
  const identities = new Set(unwanted.map(identityOf));
  return items.filter((item) => !identities.has(identityOf(item)));
}

export function joined(items: StoredItem[], more: StoredItem[]): StoredItem[] {
  return [...new Map([...items, ...without(more, items)].map((item) => [identityOf(item), item])).values()];
}

export const listOfValue = (value: StoredValue): StoredItem[] => (Array.isArray(value) ? value : []);

/** The fields that people edit and that differ, as the history records them. */
export function diffBugs(catalog: Catalog, before: BugRecord, after: BugRecord): StoredChange[] {
  return catalog.fields.flatMap((field): StoredChange[] => {
    const [old, now] = [readField(before, field), readField(after, field)];
    if (field.computed || old === now) return [];
    if (!holdsList(field)) return [{ field: field.id, from: old, to: now }];
    const [from, to] = [without(listOfValue(old), listOfValue(now)), without(listOfValue(now), listOfValue(old))];
    return from.length + to.length > 0 ? [{ field: field.id, from, to }] : [];
  });
}
