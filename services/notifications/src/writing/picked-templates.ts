import { type Caller, differences, mailEvents } from "@lacewing/contracts";
import { cached, type Database, defineModel, type Runtime, type Transaction } from "@lacewing/service";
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

export async function renameInPicks(
  { db, catalog }: Sources,
  { session, emit }: Transaction,
  caller: Caller,
  { from, to }: { from: string; to: string },
): Promise<void> {
  const picking = await Picks(db)
    .find({ $or: [{ subject: from }, { body: from }] }, null, { session })
    .lean();
  const renamed = (file: string | null): string | null => (file === from ? to : file);
  for (const { _id: id, ...before } of picking) {
    const after = { subject: renamed(before.subject ?? null), body: renamed(before.body ?? null) };
    await Picks(db).updateOne({ _id: id }, after, { session });
    const name = (await catalog()).product(id)?.name ?? id;
    const changes = differences(before, after);
    emit(mailEvents.mailTemplatesChanged, id, { actor: caller.id, action: "changed", id, name, changes });
  }
}

export function cachedPicks({ db, bus }: Runtime): Sources["picks"] {
  const read = async () =>
    new Map((await Picks(db).find().lean()).map(({ _id, subject, body }) => [_id, { subject, body }]));
  return cached(bus, [mailEvents.mailTemplatesChanged], read);
}
