import {
  type BugRecord,
  type Catalog,
  type Directory,
  type Field,
  type Flag,
  hasOptions,
  holdsList,
  newBugRecord,
  type StoredValue,
} from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import { cleanContentType, cleanFilename } from "../../attachments/add-attachment.ts";
import type { Attachment } from "../../attachments/attachment-model.ts";
import type { NewBug } from "../../bugs/store-bug.ts";
import { type Entry, isAllPrivate } from "../../history/entry-model.ts";
import type {
  ForeignAttachment,
  ForeignBug,
  ForeignComment,
  ForeignEdit,
  ForeignFlag,
  Reference,
} from "../foreign-bug.ts";
import { otherFieldOf } from "./choose-field.ts";
import type { ImportedPeople } from "./import-people.ts";
import { closingsOf, toChange } from "./to-changes.ts";

/** All that a foreign bug's names and numbers stand for here. */
export interface Translation {
  catalog: Catalog;
  directory: Directory;
  people: ImportedPeople;
  product: string;
  identity: Pick<BugRecord, "id" | "key" | "formerKeys" | "alias">;
  numberOf: Map<Reference, number>;
  stored: Map<ForeignAttachment, Pick<Attachment, "_id" | "content">>;
}

const distinct = <Item>(items: Item[]): Item[] => [...new Set(items)];

function optionIds({ catalog, product }: Translation, field: string, names: string[]): string[] {
  return distinct(names.flatMap((name) => catalog.findOptions(field, name, product)[0]?.id ?? []));
}

function flagsOf(translation: Translation, flags: ForeignFlag[]): Flag[] {
  const { people } = translation;
  return flags.map(({ name, status, setter, requestee }) => ({
    type: optionIds(translation, "flags", [name])[0] ?? "",
    status,
    setter: setter && people.idOf(setter),
    requestee: requestee && people.idOf(requestee),
  }));
}

function customValues(translation: Translation, { others }: ForeignBug): Record<string, StoredValue> {
  // Two names can come to one field, as "Cost ($)" and "Cost (€)" do.
  const byField = new Map<Field, string[]>();
  for (const [name, values] of others) {
    const field = otherFieldOf(translation.catalog, translation.product, name, values);
    if (field) byField.set(field, [...(byField.get(field) ?? []), ...values]);
  }
  const entries = Array.from(byField, ([field, values]) => {
    const ids = hasOptions(field) ? optionIds(translation, field.id, values) : [values.join(", ")];
    return [field.id, holdsList(field) ? ids : ids[0]];
  });
  return Object.fromEntries(entries);
}

export function attachmentsOf(translation: Translation, { attachments }: ForeignBug): Attachment[] {
  return attachments.map((foreign) => {
    const { description, size, patch, obsolete, at } = foreign;
    return {
      ...(translation.stored.get(foreign) as Pick<Attachment, "_id" | "content">),
      ...{ bug: translation.identity.id, description, size, patch, obsolete, private: foreign.private, createdAt: at },
      filename: cleanFilename(foreign.filename),
      contentType: cleanContentType(foreign.contentType),
      flags: flagsOf(translation, foreign.flags),
      author: translation.people.idOf(foreign.author),
    };
  });
}

/** A bug's comments and changes in the order of their times, the description first. Their sequence is still to be set. */
export function entriesOf(translation: Translation, bug: ForeignBug): Entry[] {
  const { people, identity, stored } = translation;
  const files = new Map(bug.attachments.toReversed().map((file) => [file.number, file]));
  function entry(
    { author, at, attachment }: ForeignComment | ForeignEdit,
    parts: Pick<Entry, "changes" | "comment">,
  ): Entry {
    const file = attachment === null ? undefined : files.get(attachment);
    const own = file && stored.get(file);
    const sequence = parts.comment?.number === 0 ? 0 : 1;
    return {
      ...{ _id: newId(), bug: identity.id, sequence, revision: 1, author: people.idOf(author), at, ...parts },
      attachment: own?._id ?? null,
      private: isAllPrivate({ ...parts, sequence }, file ?? null),
    };
  }
  const comments = bug.comments.map((foreign) => {
    const { number, text, format = "plain" } = foreign;
    return entry(foreign, { changes: [], comment: { number, text, format, private: foreign.private, editedAt: null } });
  });
  if (bug.history.length === 0) return comments;
  const edits = bug.history.map((edit) =>
    entry(edit, {
      comment: null,
      changes: edit.changes.map((change) => toChange(translation, change, edit.attachment !== null)),
    }),
  );
  return [...comments, ...edits].sort((a, b) => a.sequence - b.sequence || a.at.localeCompare(b.at));
}

function described(bug: ForeignBug): ForeignBug {
  const undescribed = {
    number: 0,
    author: bug.reporter,
    at: bug.plain.createdAt,
    text: "",
    private: false,
    attachment: null,
  };
  return bug.comments[0]?.number === 0 ? bug : { ...bug, comments: [undescribed, ...bug.comments] };
}

export function toRecords(translation: Translation, foreign: ForeignBug): NewBug & { attachments: Attachment[] } {
  const { catalog, people, product, identity, numberOf } = translation;
  const entries = entriesOf(translation, described(foreign)).map((entry, sequence) => ({ ...entry, sequence }));
  const attachments = attachmentsOf(translation, foreign);
  const { closedAt, ...reopened } = closingsOf(catalog, entries);
  const { keywords, ...single } = foreign.options;
  const options = Object.entries(single).map(([field, names]) => [
    field,
    optionIds(translation, field, names)[0] ?? null,
  ]);
  const linked = (references: Reference[]): number[] =>
    distinct(references.flatMap((each) => (each === foreign.reference ? [] : (numberOf.get(each) ?? []))));
  const [status = ""] = optionIds(translation, "status", [foreign.status.name]);

  const bug = newBugRecord({
    ...{ ...foreign.plain, ...Object.fromEntries(options), ...identity, product, status, summary: foreign.summary },
    keywords: optionIds(translation, "keywords", keywords),
    reporter: people.idOf(foreign.reporter),
    assignee: foreign.assignee && people.idOf(foreign.assignee),
    qaContact: foreign.qaContact && people.idOf(foreign.qaContact),
    cc: distinct(foreign.cc.map((person) => people.idOf(person))),
    groups: distinct(foreign.groups.map((name) => people.groupOf(name))),
    flags: flagsOf(translation, foreign.flags),
    dependsOn: linked(foreign.links.dependsOn),
    blocks: linked(foreign.links.blocks),
    duplicateOf: linked(foreign.links.duplicateOf)[0] ?? null,
    related: linked(foreign.links.related),
    ...reopened,
    // Where an export does not say when a bug was closed, its last change is the nearest that it has.
    closedAt: catalog.isOpen(status) ? null : (foreign.plain.closedAt ?? closedAt ?? foreign.plain.updatedAt),
    commentCount: entries.filter(({ sequence, comment }) => sequence > 0 && comment?.private === false).length,
    attachmentCount: attachments.filter((attachment) => !attachment.private).length,
    fields: customValues(translation, foreign),
  });
  const comments = foreign.comments.reduce((last, { number }) => Math.max(last, number), 0);
  return {
    bug,
    entries,
    attachments,
    tally: { entries: entries.length - 1, comments, attachments: attachments.length },
  };
}
