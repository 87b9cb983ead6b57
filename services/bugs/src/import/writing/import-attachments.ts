import { limits } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Attachments } from "../../attachments/attachment-model.ts";
import { storeContent } from "../../attachments/contents.ts";
import { nextNumber, reserveUpTo } from "../../counters.ts";
import type { ForeignAttachment, ForeignBug, Note } from "../foreign-bug.ts";
import { Spool } from "../reading/spool.ts";
import type { Translation } from "./to-records.ts";

/** In characters. A longer comment could outgrow a database document. */
const LONGEST_COMMENT = 2_000_000;
const AT_ONCE = 8;

/** A comment that is too long to store keeps its start, and gets its whole text as an attachment. */
export function attachLongComments(bug: ForeignBug, folder: string, note: Note): void {
  for (const comment of bug.comments.filter(({ text }) => text.length > LONGEST_COMMENT)) {
    const content = new Spool(folder).write(Buffer.from(comment.text));
    const filename = `comment-${comment.number}.txt`;
    bug.attachments.push({
      ...{ number: null, filename, description: "", contentType: "text/plain", size: content.size, content },
      ...{ patch: false, obsolete: false, flags: [], private: comment.private, author: comment.author, at: comment.at },
    });
    comment.text = `${comment.text.slice(0, limits.text).toWellFormed()}\n… ${filename}`;
    note("warning", "longComment", { id: String(bug.reference), filename });
  }
}

/** Stores the attachments' content, and gives each its number: its own, unless that is taken. */
export async function storeAttachments(db: Database, attachments: ForeignAttachment[]): Promise<Translation["stored"]> {
  const stored: Translation["stored"] = new Map();
  if (attachments.length === 0) return stored;
  const wanted = attachments.flatMap(({ number }) => number ?? []);
  await reserveUpTo(db, "attachments", Math.max(0, ...wanted));
  const taken = new Set(await Attachments(db).distinct("_id", { _id: { $in: wanted } }));

  const waiting = attachments.values();
  async function work(): Promise<void> {
    for (const attachment of waiting) {
      const { number, content } = attachment;
      const own = number !== null && !taken.has(number) && taken.add(number);
      const _id = own ? number : await nextNumber(db, "attachments");
      stored.set(attachment, { _id, content: content && (await storeContent(db, content.read())).content });
    }
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return stored;
}
