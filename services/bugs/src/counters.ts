import { type Database, defineModel, driverCollection, type Transaction } from "@lacewing/service";

/** `bugs` and `attachments` count site-wide; `keys <product id>` counts a product's keys. */
type Counter = "bugs" | "attachments" | `keys ${string}`;

const Counters = defineModel<{ _id: string; value: number }>("counters", { _id: String, value: Number });

/** Taken outside any transaction, where all who file at once would conflict. One that is not used leaves a gap. */
export async function nextNumber(db: Database, counter: Counter): Promise<number> {
  // It reaches the disk no later than the transaction that uses it, so it need not wait for that itself.
  const options = { upsert: true, returnDocument: "after", writeConcern: { w: 1 } } as const;
  const counters = driverCollection<{ _id: string; value: number }>(db, "counters");
  return (await counters.findOneAndUpdate({ _id: counter }, { $inc: { value: 1 } }, options))?.value ?? 1;
}

/** Keeps `nextNumber` above a number that came from elsewhere. */
export async function reserveUpTo(db: Database, counter: Counter, value: number): Promise<void> {
  await Counters(db).updateOne({ _id: counter }, { $max: { value } }, { upsert: true });
}

/** Makes transactions that name the same subject conflict, so that each sees what the one before it wrote. */
export async function takeTurn(db: Database, { session }: Transaction, subject: "catalog" | "links"): Promise<void> {
  await Counters(db).updateOne({ _id: `turn ${subject}` }, { $inc: { value: 1 } }, { upsert: true, session });
}
