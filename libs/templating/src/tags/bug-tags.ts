import type { Caller } from "@lacewing/contracts";
import {
  type BugDetail,
  builtInFields,
  type Catalog,
  type Directory,
  type Field,
  type LinkedBug,
  type ShownValue,
} from "@lacewing/contracts";
import type { Cached } from "@lacewing/service";
import type { Settings } from "@lacewing/service/boot";
import type { Templates } from "../templates.ts";
import type { Times } from "../times.ts";
import { timesFor } from "../times.ts";
import type { Words } from "../words.ts";

/** A bug as its reader may see it. `linked` holds at least the visible bugs that its fields refer to. */
export type TaggedBug = Omit<BugDetail, "can" | "duplicates"> & { lastComment: string };

/** How one person reads values. */
export interface TagReader {
  words: Words;
  times: Times;
  catalog: Catalog;
  directory: Directory;
  baseUrl: string;
}

export async function readerFor(
  sources: { templates: Templates; settings: Settings; catalog: Cached<Catalog>; directory: Cached<Directory> },
  caller: Caller,
): Promise<TagReader> {
  const { language, timeZone, timeFormat } = caller;
  const [catalog, directory] = await Promise.all([sources.catalog(), sources.directory()]);
  const words = sources.templates.wordsFor(language);
  return {
    words,
    times: timesFor(words.language, timeZone, timeFormat),
    catalog,
    directory: directory.seenBy(caller),
    baseUrl: sources.settings.baseUrl,
  };
}

export type BugTag = (bug: TaggedBug, reader: TagReader) => string;

export function fullNameOf({ directory }: TagReader, login: string | null): string {
  return login === null ? "" : (directory.findPerson(login)?.name ?? login);
}

export function productNameOf({ catalog }: TagReader, key: string): string {
  return catalog.findProduct(key)?.name ?? key;
}

/** A field's value in words. `linked` gives bugs their keys. */
export function valueText(reader: TagReader, field: Field | undefined, value: ShownValue, linked: LinkedBug[]): string {
  const texts = [value ?? []].flat().map((item) => {
    if (typeof item === "boolean") return reader.words.t(item ? "value.yes" : "value.no");
    switch (field?.type) {
      case "bug":
      case "bugs":
        return linked.find(({ id }) => id === item)?.key ?? String(item);
      case "date":
        return reader.times.date(String(item));
      case "dateTime":
        return reader.times.dateTime(String(item));
      case "product":
        return productNameOf(reader, String(item));
      default:
        return String(item);
    }
  });
  return texts.join(", ");
}

function withProduct(reader: TagReader, key: string): string {
  return `${productNameOf(reader, key.slice(0, key.lastIndexOf("-")))} ${key}`;
}

/** Ozibug's, whose meaning is fixed. */
const classicTags: Record<string, BugTag> = {
  id: (bug) => bug.key,
  creator: (bug) => bug.reporter,
  updated: (bug, { times }) => times.dateTime(bug.updatedAt),
  notifications: (bug) => bug.cc.join(", "),
  privacy: (bug, { words }) => words.t(bug.private || bug.groups.length > 0 ? "tag.private" : "tag.public"),
  description: (bug) => bug.summary,
  detail: (bug) => bug.description,
  resolution: (bug) => bug.lastComment,
  previousDetails: ({ formerKeys }, reader) => formerKeys.slice(-1).map((key) => withProduct(reader, key))[0] ?? "",
  linkedBugs: ({ linked }, reader) =>
    linked
      .toSorted((a, b) => a.id - b.id)
      .map(({ key }) => withProduct(reader, key))
      .join(", "),
};

const addedTags: Record<string, BugTag> = {
  bugNumber: (bug) => String(bug.id),
  productKey: (bug) => bug.product,
  resolutionName: (bug) => bug.resolution ?? "",
  assigneeName: (bug, reader) => fullNameOf(reader, bug.assignee),
  creatorName: (bug, reader) => fullNameOf(reader, bug.reporter),
  viewBugLink: (bug, { baseUrl }) => `${baseUrl}/bugs/${bug.key}`,
};

const builtInTags = builtInFields.map((field): [string, BugTag] => [
  field.name,
  (bug, reader) => valueText(reader, field, bug[field.name as keyof BugDetail & "summary"], bug.linked),
]);

/**
 * The tags of a bug with these fields. A custom field also answers to its former names, and as `fields.NAME`, which
 * reaches it when another tag has its name.
 */
export function bugTags(fields: Field[]): Map<string, BugTag> {
  const custom = fields.filter((field) => field.custom);
  const under = (namesOf: (field: Field) => string[]): [string, BugTag][] =>
    custom.flatMap((field) =>
      namesOf(field).map((name): [string, BugTag] => [
        name.normalize("NFC"),
        (bug, reader) => valueText(reader, field, bug.fields[field.name] ?? null, bug.linked),
      ]),
    );
  return new Map([
    ...under((field) => field.formerNames),
    ...under(({ name }) => [name, `fields.${name}`]),
    ...builtInTags,
    ...Object.entries({ ...addedTags, ...classicTags }),
  ]);
}
