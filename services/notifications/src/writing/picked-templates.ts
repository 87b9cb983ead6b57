import { mailEvents } from "@lacewing/contracts";
import { cached, type Database, defineModel, type Runtime } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Sources } from "../needs.ts";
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

export function cachedPicks({ db, bus }: Runtime): Sources["picks"] {
  const read = async () =>
    new Map((await Picks(db).find().lean()).map(({ _id, subject, body }) => [_id, { subject, body }]));
  return cached(bus, [mailEvents.mailTemplatesChanged], read);
}
