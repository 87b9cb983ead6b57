import type { AttachmentView, ChangeView, CommentView, EntryView, LinkedBug } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Display, Shown } from "../fields/display.ts";
import { isShownInline } from "../visits/send-download.ts";

const UNITS = ["byte", "kilobyte", "megabyte", "gigabyte"];
/** Making one takes far longer than using it, and a bug can have thousands of attachments. */
const sizeFormats = new Map<string, Intl.NumberFormat>();

function sizeText(language: string, bytes: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  const format = { style: "unit", unit: UNITS[power], unitDisplay: power === 0 ? "long" : "short" } as const;
  const key = `${language} ${power}`;
  const sizeFormat = sizeFormats.get(key) ?? new Intl.NumberFormat(language, { ...format, maximumFractionDigits: 1 });
  sizeFormats.set(key, sizeFormat);
  return sizeFormat.format(bytes / 1_024 ** power);
}

export function attachmentItem(display: Display, attachment: AttachmentView): ViewData {
  const { page } = display;
  const { id, contentType, hasContent } = attachment;
  return {
    ...attachment,
    author: display.person(attachment.author),
    time: display.time(attachment.createdAt),
    sizeText: sizeText(page.words.language, attachment.size),
    href: page.url(`/attachments/${id}`),
    contentHref: hasContent ? page.url(`/attachments/${id}/content`) : null,
    isImage: hasContent && contentType.startsWith("image/") && isShownInline(contentType),
  };
}

export function commentItem(display: Display, bug: Pick<LinkedBug, "key">, comment: CommentView): ViewData {
  return {
    ...comment,
    anchor: `c${comment.number ?? comment.id}`,
    author: display.person(comment.author),
    time: display.time(comment.createdAt),
    html: display.comment(comment.text, comment.format),
    href: display.page.url(`/bugs/${bug.key}/comments/${comment.id}`),
  };
}

export function changeItem(display: Display, { field: name, from, to }: ChangeView): ViewData {
  const { page, catalog } = display;
  const field = catalog.findField(name);
  const plain = (value: ChangeView["to"]): Shown[] => {
    const text = typeof value === "boolean" ? page.t(value ? "value.yes" : "value.no") : String(value ?? "");
    return text ? [{ kind: "text", text }] : [];
  };
  return {
    label: field
      ? page.words.label(field)
      : page.words.has(`field.${name}`)
        ? page.t(`field.${name}`)
        : name.slice(name.indexOf(".") + 1),
    list: Array.isArray(to),
    from: field ? display.value(field, from) : plain(from),
    to: field ? display.value(field, to) : plain(to),
  };
}

/** An entry of a bug's history, as `bug/entry` draws it. */
export function entryItem(display: Display, bug: Pick<LinkedBug, "key">, entry: EntryView): ViewData {
  return {
    id: entry.id,
    author: display.person(entry.author),
    time: display.time(entry.at),
    changes: entry.changes.map((change) => changeItem(display, change)),
    comment: entry.comment && commentItem(display, bug, entry.comment),
    attachment: entry.attachment && attachmentItem(display, entry.attachment),
  };
}

export async function entryItems(
  display: Display,
  bug: Pick<LinkedBug, "key">,
  entries: EntryView[],
): Promise<ViewData[]> {
  const items: ViewData[] = [];
  for (const entry of entries) items.push(await display.paced(entry.comment, () => entryItem(display, bug, entry)));
  return items;
}
