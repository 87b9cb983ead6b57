import { type Database, driverCollection } from "../storage/database.ts";

// NATS counts every delivery, also those during an outage or before a restart. These are the tries that really failed.
const failuresOf = (db: Database) => driverCollection<{ _id: string; count: number }>(db, "eventFailures");

/** Answers how often the event has failed, this time included, on all instances together. */
export async function countFailure(db: Database, consumer: string, position: number): Promise<number> {
  const counted = await failuresOf(db).findOneAndUpdate(
    { _id: `${consumer}-${position}` },
    { $inc: { count: 1 } },
    { upsert: true, returnDocument: "after" },
  );
  return counted?.count ?? 1;
}

export async function forgetFailures(db: Database, consumer: string, position: number): Promise<void> {
  await failuresOf(db).deleteOne({ _id: `${consumer}-${position}` });
}
