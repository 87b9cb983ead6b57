import { type ChangeView, type EntryView, type LinkedBug, limits, type ShownValue } from "@lacewing/contracts";
import { type TaggedBug, type TagReader, valueText } from "@lacewing/templating";

/** One thing that an edit did, in words. */
export interface ChangeText {
  field: string;
  from: string;
  to: string;
  /** What happened to the field, without its name. */
  outcome: string;
}

function shortened(whole: string): string {
  return whole.length > limits.line ? `${whole.slice(0, limits.line).toWellFormed()}…` : whole;
}

function describeChange(reader: TagReader, linked: LinkedBug[], change: ChangeView): ChangeText {
  const { words, catalog } = reader;
  const field = catalog.findField(change.field);
  const text = (value: ShownValue): string => shortened(valueText(reader, field, value, linked));
  const [from, to] = [text(change.from), text(change.to)];
  const none = words.t("value.none");
  const outcome = Array.isArray(change.to)
    ? [to && words.t("mail.change.added", { value: to }), from && words.t("mail.change.removed", { value: from })]
    : [words.t("mail.change.replaced", { from: from || none, to: to || none })];
  const label = field ? words.label(field) : words.t(`field.${change.field}`);
  return { field: label, from, to, outcome: outcome.filter(Boolean).join(`${words.t("mail.semicolon")} `) };
}

export function changesOf(reader: TagReader, linked: LinkedBug[], { changes, attachment }: EntryView): ChangeText[] {
  const described = changes.map((change) => describeChange(reader, linked, change));
  if (!attachment) return described;
  const to = attachment.filename;
  const isChanged = changes.some(({ field }) => field.startsWith("attachment."));
  const outcome = isChanged ? to : reader.words.t("mail.change.added", { value: to });
  return [{ field: reader.words.t("field.attachment"), from: "", to, outcome }, ...described];
}

/** The values of a new bug that can be why someone hears of it. Its history holds no change for them. */
export function filedValuesOf(reader: TagReader, bug: TaggedBug): ChangeText[] {
  return (["assignee", "qaContact", "cc", "flags"] as const).flatMap((name) => {
    const field = reader.catalog.findField(name);
    const to = shortened(valueText(reader, field, bug[name], bug.linked));
    return field && to ? { field: reader.words.label(field), from: "", to, outcome: to } : [];
  });
}

export function changeLine({ words }: TagReader, { field, outcome }: ChangeText): string {
  return words.t("mail.change.line", { field, outcome });
}

/** A history entry, with a line for each thing that it did. */
export function describeEntry(reader: TagReader, linked: LinkedBug[], entry: EntryView): string {
  const { words } = reader;
  const { comment } = entry;
  if (comment?.number === 0) return words.t("mail.entry.filed");
  const lines = changesOf(reader, linked, entry).map((change) => changeLine(reader, change));
  if (comment) {
    const field = words.t(comment.private ? "comment.private" : "field.comment");
    lines.push(words.t("mail.change.line", { field, outcome: comment.text }));
  }
  return lines.join("\n") || words.t("mail.entry.filed");
}
