import { type Database, defineModel } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Picked } from "./find-templates.ts";

/** By product id. */
export const Picks = defineModel<Picked & { _id: string }>("pickedTemplates", {
  _id: String,
  subject: String,
  body: String,
});

export async function readPicked(db: Database, productId: string, session?: ClientSession): Promise<Picked> {
  const stored = await Picks(db).findById(productId, null, { session }).lean();
  return { subject: stored?.subject ?? null, body: stored?.body ?? null };
}
