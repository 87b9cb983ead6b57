import { type Database, findInSlices } from "@lacewing/service";
import { Attachments } from "../../attachments/attachment-model.ts";
import { storeContent } from "../../attachments/contents.ts";
import { nextNumber, reserveUpTo } from "../../counters.ts";
import { type ForeignAttachment, highestOf } from "../foreign-bug.ts";
import type { Translation } from "./to-records.ts";

const AT_ONCE = 8;

/** Stores the attachments' content, and gives each its number: its own, unless that is taken. */
export async function storeAttachments(db: Database, attachments: ForeignAttachment[]): Promise<Translation["stored"]> {
  const stored: Translation["stored"] = new Map();
  if (attachments.length === 0) return stored;
  const wanted = attachments.flatMap(({ number }) => number ?? []);
  await reserveUpTo(db, "attachments", highestOf(wanted));
  const taken = new Set(
    await findInSlices(wanted, (slice) => Attachments(db).distinct("_id", { _id: { $in: slice } })),
  );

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
