import { canSeePart } from "@lacewing/access";
import { notFound } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { LoadedBug } from "../bugs/bug-model.ts";
import { findBug } from "../bugs/find-bug.ts";
import type { Actor } from "../needs.ts";
import { type Attachment, Attachments } from "./attachment-model.ts";

/** An attachment that the actor may not see gets the same answer as one that does not exist. */
export async function getAttachment(
  db: Database,
  actor: Actor,
  id: number,
  session?: ClientSession,
): Promise<LoadedBug & { attachment: Attachment }> {
  const attachment = await Attachments(db).findById(id, null, { session }).lean();
  const found = attachment && (await findBug(db, actor, attachment.bug, session));
  if (!attachment || !found || !canSeePart(actor.caller, found.bug.product, attachment)) {
    throw notFound("noSuchAttachment", { value: id });
  }
  return { ...found, attachment };
}
