import { limits } from "@lacewing/contracts";
import type { ForeignAttachment, ForeignBug, Note } from "../foreign-bug.ts";
import { Spool } from "../reading/spool.ts";
import { peopleOn } from "./import-people.ts";

// A bug, its event and each entry of its history are one document each, and MongoDB stores none of over 16 MB.

/** In characters. */
const LONGEST_COMMENT = 2_000_000;
/** For all custom fields together. The entry for a later change holds both the old values and the new. */
export const MOST_FIELD_BYTES = 6_000_000;
const MOST_FIELDS = 200;
/** For each built-in field, and for each edit in the history. */
const MOST_VALUE_BYTES = 200_000;
const MOST_EDIT_BYTES = 4_000_000;
const FIELDS_FILE = "fields.txt";

export const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value ?? null));

type Signed = Pick<ForeignAttachment, "private" | "author" | "at">;

function attachText(bug: ForeignBug, folder: string, filename: string, text: string, signed: Signed): void {
  const content = new Spool(folder).write(Buffer.from(text));
  bug.attachments.push({
    number: null,
    filename,
    description: "",
    contentType: "text/plain",
    size: content.size,
    content,
    patch: false,
    obsolete: false,
    flags: [],
    private: signed.private,
    author: signed.author,
    at: signed.at,
  });
}

/** A comment that is too long to store keeps its start, and gets its whole text as an attachment. */
function attachLongComments(bug: ForeignBug, folder: string, note: Note): void {
  for (const comment of bug.comments.filter(({ text }) => text.length > LONGEST_COMMENT)) {
    const filename = `comment-${comment.number}.txt`;
    attachText(bug, folder, filename, comment.text, comment);
    comment.text = `${comment.text.slice(0, limits.text).toWellFormed()}\n… ${filename}`;
    note("warning", "longComment", { id: String(bug.reference), filename });
  }
}

/** So do the fields for which the bug has no room. */
function attachLongFields(bug: ForeignBug, folder: string, note: Note): void {
  const attached: string[] = [];
  let room = MOST_FIELD_BYTES - MOST_FIELDS * limits.line * 4;
  for (const [place, [name, values]] of [...bug.others].entries()) {
    const bytes = bytesOf(values);
    if (place < MOST_FIELDS && bytes <= room && values.length <= limits.values) {
      room -= bytes;
      continue;
    }
    const text = values.join(", ");
    attached.push(`${name}:\n${text}\n`);
    if (place < MOST_FIELDS) bug.others.set(name, [`${text.slice(0, limits.line).toWellFormed()}\n… ${FIELDS_FILE}`]);
    else bug.others.delete(name);
  }
  if (attached.length === 0) return;
  attachText(bug, folder, FIELDS_FILE, attached.join("\n"), {
    private: false,
    author: bug.reporter,
    at: bug.plain.createdAt,
  });
  note("warning", "longFields", { id: String(bug.reference), filename: FIELDS_FILE });
}

/** The first thing that is far beyond what any tracker holds, and has no other place to go. */
function findOversized(bug: ForeignBug): string | undefined {
  const { summary, cc, aliases, flags, attachments, history } = bug;
  const allFlags = [...flags, ...attachments.flatMap((file) => file.flags)];
  const statuses = history.flatMap(({ changes }) => changes).filter(({ field }) => field === "status");
  const names = {
    ...bug.options,
    product: [bug.product],
    status: [...new Set([bug.status.name, ...statuses.flatMap(({ removed, added }) => [removed, added])])],
    groups: bug.groups,
    flags: [...new Set(allFlags.map(({ name }) => name))],
  };
  const isLong = (name: string): boolean => name.length > limits.line;
  const values = { summary, cc, aliases, flags, ...bug.plain, ...bug.links };
  const [ofNames] = Object.entries(names).find(([, all]) => all.length > limits.values || all.some(isLong)) ?? [];
  const [ofValues] = Object.entries(values).find(([, value]) => bytesOf(value) > MOST_VALUE_BYTES) ?? [];
  if (peopleOn(bug).some(({ login, name }) => isLong(login) || isLong(name))) return "people";
  if (attachments.some(({ content: _, ...file }) => bytesOf(file) > MOST_VALUE_BYTES)) return "attachments";
  if (history.some(({ changes }) => bytesOf(changes) > MOST_EDIT_BYTES)) return "history";
  return ofNames ?? ofValues;
}

/** Moves what is too long for a bug into attachments. False, with a note, for a bug that still cannot be stored. */
export function fitToLimits(bug: ForeignBug, folder: string, note: Note): boolean {
  const field = findOversized(bug);
  if (field) {
    const id = bug.row?.summaryDigest ? `“${bug.summary.slice(0, 40)}”` : String(bug.reference);
    note("failed", "tooLarge", { id, field });
    return false;
  }
  attachLongComments(bug, folder, note);
  attachLongFields(bug, folder, note);
  return true;
}
