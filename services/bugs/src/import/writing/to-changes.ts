import {
  type BugRecord,
  type Catalog,
  type Field,
  hasOptions,
  holdsList,
  SOURCE_FIELD,
  type StoredChange,
  type StoredItem,
  type StoredValue,
} from "@lacewing/contracts";
import { isRealDay } from "../../editing/parse-item.ts";
import type { Entry } from "../../history/entry-model.ts";
import { type ForeignChange, splitList } from "../foreign-bug.ts";
import type { Translation } from "./to-records.ts";

const ABOUT_PEOPLE = /^(reporter|assignee|qaContact|cc)$|flag|mentor|owner/;

/** Text in the history is for all who see the bug, so it holds nobody's address. */
const withoutDomains = (text: string): string => text.replace(/@[^\s,;()<>]+/g, "@…");

/** Undefined for a name that nothing here has. */
function storedItem(
  { catalog, directory, people, product, numberOf }: Translation,
  field: Field,
  text: string,
): StoredItem | undefined {
  if (field.type === "flags") return undefined;
  if (hasOptions(field)) return catalog.findOptions(field.id, text, product)[0]?.id;
  switch (field.type) {
    case "product":
      return catalog.findProduct(text)?.id;
    case "person":
    case "people":
      // A bare login does not tell who it was.
      return (text.includes("@") && people.idOf({ login: text, name: "" })) || undefined;
    case "groups":
      return directory.findGroup(text)?.id;
    case "bug":
    case "bugs":
      return numberOf.get(Number(text));
    case "number":
      return Number.isFinite(Number(text)) ? Number(text) : undefined;
    default:
      return field.type === "date" && !isRealDay(text) ? undefined : text;
  }
}

/** A change by ids where all its values are known here, and otherwise as the source's own words. */
export function toChange(
  translation: Translation,
  { field: name, removed, added }: ForeignChange,
  ofAttachment: boolean,
): StoredChange {
  const field = ofAttachment ? undefined : translation.catalog.field(name);
  const isList = field && holdsList(field);
  const [from = [], to = []] = [removed, added].map((text) =>
    (isList ? splitList(text) : [text]).filter(Boolean).map((item) => field && storedItem(translation, field, item)),
  );
  if (!field || [...from, ...to].includes(undefined)) {
    const isAboutPeople = ABOUT_PEOPLE.test(name);
    return {
      field: ofAttachment ? `attachment.${name.replace(/^attachments\.(is)?/, "")}` : SOURCE_FIELD + name,
      from: isAboutPeople ? withoutDomains(removed) : removed,
      to: isAboutPeople ? withoutDomains(added) : added,
    };
  }
  const storedValue = (items: unknown[]): StoredValue => (isList ? items : (items[0] ?? null)) as StoredValue;
  return { field: field.id, from: storedValue(from), to: storedValue(to) };
}

/** When a bug was last closed, and each time before that it was closed and reopened. */
export function closingsOf(
  catalog: Catalog,
  entries: Pick<Entry, "at" | "changes">[],
): Pick<BugRecord, "closedAt" | "reopenings"> {
  const reopenings: NonNullable<BugRecord["reopenings"]> = [];
  let closedAt: string | null = null;
  for (const { at, changes } of entries) {
    const status = changes.find(({ field }) => field === "status")?.to;
    if (typeof status !== "string") continue;
    if (closedAt && catalog.isOpen(status)) reopenings.push({ closedAt, reopenedAt: at });
    closedAt = catalog.isOpen(status) ? null : (closedAt ?? at);
  }
  return { closedAt, ...(reopenings.length > 0 && { reopenings }) };
}
