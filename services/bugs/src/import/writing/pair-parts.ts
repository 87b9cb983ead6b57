import { SOURCE_FIELD } from "@lacewing/contracts";
import { cleanFilename } from "../../attachments/add-attachment.ts";
import type { Attachment } from "../../attachments/attachment-model.ts";
import type { Entry } from "../../history/entry-model.ts";
import type { ForeignAttachment, ForeignBug } from "../foreign-bug.ts";

// A part that is not known again arrives a second time, and so undoes an edit or a private mark that it got here.

/** What two parts are the same by. `isHeld` tells the part that is here, and one without a key pairs with none. */
type KeyOf<Part> = (part: Part, isHeld: boolean) => string | false;

/** Tries each key in turn, on the parts that the ones before left over. */
function pairBy<Part, Held extends Part, Arriving extends Part>(
  held: Held[],
  arriving: Arriving[],
  keys: KeyOf<Part>[],
): Map<Arriving, Held> {
  const pairs = new Map<Arriving, Held>();
  const free = new Set(held.toReversed());
  for (const keyOf of keys) {
    const byKey = new Map<string | false, Held[]>();
    for (const part of free) {
      const key = keyOf(part, true);
      if (key !== false && !byKey.get(key)?.push(part)) byKey.set(key, [part]);
    }
    for (const part of arriving.filter((each) => !pairs.has(each))) {
      const twin = byKey.get(keyOf(part, false))?.pop();
      if (twin && free.delete(twin)) pairs.set(part, twin);
    }
  }
  return pairs;
}

const minuteOf = (instant: string): string => instant.slice(0, 16);

/** The attachments that are here already, also where the source has renamed them. */
export function pairAttachments(held: Attachment[], bug: ForeignBug): Map<ForeignAttachment, Attachment> {
  const timeOf = (file: Attachment | ForeignAttachment): string =>
    bug.undated ? "" : minuteOf("at" in file ? file.at : file.createdAt);
  return pairBy<Attachment | ForeignAttachment, Attachment, ForeignAttachment>(held, bug.attachments, [
    (file) => `${timeOf(file)} ${file.size} ${cleanFilename(file.filename)}`,
    (file) => `${timeOf(file)} ${file.size}`,
  ]);
}

const gistOf = ({ comment, changes }: Entry): string =>
  comment?.text.trim() ?? changes.map(({ field }) => field.replace(SOURCE_FIELD, "")).join();

/** The entries that are here already. A comment that was edited or hidden here still has its author and its time. */
export function pairEntries(held: Entry[], arriving: Entry[], { undated = false }: ForeignBug): Map<Entry, Entry> {
  const imported = held.filter((entry) => entry.revision === 1 || entry.imported);
  const isGuarded = ({ comment }: Entry): boolean => Boolean(comment?.editedAt || comment?.private);
  return pairBy<Entry, Entry, Entry>(imported, arriving, [
    ({ sequence }) => sequence === 0 && "description",
    (entry) => `${minuteOf(entry.at)} ${gistOf(entry)}`,
    (entry) => entry.comment !== null && `${entry.comment.number} ${gistOf(entry)}`,
    (entry) => undated && entry.comment !== null && gistOf(entry),
    (entry, isHeld) => entry.comment !== null && (!isHeld || isGuarded(entry)) && `${entry.at} ${entry.author}`,
    ({ comment, author }, isHeld) =>
      undated && comment !== null && (!isHeld || comment.editedAt !== null) && `${comment.number} ${author}`,
  ]);
}
