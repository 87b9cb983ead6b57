import { type Database, type Repeating, type Runtime, repeat } from "@lacewing/service";
import { discardContent } from "./contents.ts";
import { type HeldFile, HeldFiles } from "./held-file-model.ts";

const LONG_AGO = new Date(0).toISOString();

/**
 * Deletes a held file, if it still matches. It is disowned first, so that nobody attaches it meanwhile, and its record
 * goes last, so that the next sweep finishes what a failure leaves.
 */
export async function deleteHeldFile(db: Database, match: Pick<HeldFile, "_id"> & Partial<HeldFile>): Promise<void> {
  const { _id } = match;
  const file = await HeldFiles(db).findOneAndUpdate(match, { key: _id, owner: null, expiresAt: LONG_AGO }).lean();
  if (!file) return;
  if (!file.attached) await discardContent(db, _id);
  await HeldFiles(db).deleteOne({ _id });
}

export function sweepHeldFiles({ db, log }: Runtime): Repeating {
  const sweeper = repeat({ name: "Deleting held files", log, everyMs: 600_000 }, async () => {
    const expired = await HeldFiles(db)
      .find({ expiresAt: { $lt: new Date().toISOString() } })
      .limit(100)
      .lean();
    for (const { _id, expiresAt } of expired) await deleteHeldFile(db, { _id, expiresAt });
    if (expired.length > 0) sweeper.wake();
  });
  return sweeper;
}
