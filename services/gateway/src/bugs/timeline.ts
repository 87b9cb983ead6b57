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

/** A bug's resolution before and after a change. It decides how a closed status looks. */
type Resolutions = Pick<ChangeView, "from" | "to">;

export function changeItem(
  display: Display,
  { field: name, from, to }: ChangeView,
  resolutions?: Resolutions,
): ViewData {
  const { page, catalog } = display;
  const field = catalog.findField(name);
  const plain = (value: ChangeView["to"]): Shown[] => {
    const text = typeof value === "boolean" ? page.t(value ? "value.yes" : "value.no") : String(value ?? "");
    return text ? [{ kind: "text", text }] : [];
  };
  function shown(value: ChangeView["to"], resolution: ChangeView["to"] | undefined): Shown[] {
    const items = field ? display.value(field, value) : plain(value);
    if (items[0]?.kind === "status" && resolution)
      items[0].look = display.statusLook(items[0].text, String(resolution));
    return items;
  }
  return {
    label: field
      ? page.words.label(field)
      : page.words.has(`field.${name}`)
        ? page.t(`field.${name}`)
        : name.slice(name.indexOf(".") + 1),
    list: Array.isArray(to),
    from: shown(from, resolutions?.from),
    to: shown(to, resolutions?.to),
  };
}

const resolutionsIn = ({ changes }: EntryView): Resolutions | undefined =>
  changes.find(({ field }) => field === "resolution");

/** An entry of a bug's history, as `bug/entry` draws it. */
export function entryItem(
  display: Display,
  bug: Pick<LinkedBug, "key">,
  entry: EntryView,
  resolutions = resolutionsIn(entry),
): ViewData {
  return {
    id: entry.id,
    author: display.person(entry.author),
    time: display.time(entry.at),
    changes: entry.changes.map((change) => changeItem(display, change, resolutions)),
    comment: entry.comment && commentItem(display, bug, entry.comment),
    attachment: entry.attachment && attachmentItem(display, entry.attachment),
  };
}

export async function entryItems(
  display: Display,
  bug: Pick<LinkedBug, "key"> & { resolution?: string | null },
  entries: EntryView[],
): Promise<ViewData[]> {
  const items: ViewData[] = [];
  const first = entries.map(resolutionsIn).find(Boolean);
  let resolution = first ? first.from : (bug.resolution ?? null);
  for (const entry of entries) {
    const resolutions = resolutionsIn(entry) ?? { from: resolution, to: resolution };
    resolution = resolutions.to;
    items.push(await display.paced(entry.comment, () => entryItem(display, bug, entry, resolutions)));
  }
  return items;
}
