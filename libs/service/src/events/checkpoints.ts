import { type Database, defineModel, newId } from "../storage/database.ts";

/** How far a consumer got, kept beside its data so that it outlives NATS's own record and goes into a backup. */
export interface Checkpoint {
  _id: string;
  /** Part of the consumer's name in NATS. A new one starts it from `position`, whatever NATS remembers. */
  generation: string;
  /** Every event up to here has been handled or parked. */
  position: number;
}

const Checkpoints = defineModel<Checkpoint>("checkpoints", { _id: String, generation: String, position: Number });

export async function readCheckpoint(db: Database, consumer: string): Promise<Checkpoint> {
  const fresh = { $setOnInsert: { generation: newId(), position: 0 } };
  return Checkpoints(db).findByIdAndUpdate(consumer, fresh, { upsert: true, returnDocument: "after" }).orFail().lean();
}

export async function advanceCheckpoint(db: Database, from: Checkpoint, position: number): Promise<void> {
  await Checkpoints(db).updateOne({ _id: from._id, generation: from.generation }, { $max: { position } });
}

export async function resetCheckpoint(db: Database, consumer: string): Promise<void> {
  await Checkpoints(db).updateOne({ _id: consumer }, { generation: newId(), position: 0 });
}

/** Has a consumer that is not running pass over the events up to a position. */
export async function skipEvents(db: Database, consumer: string, position = 0): Promise<void> {
  await Checkpoints(db).updateOne({ _id: consumer }, { generation: newId(), position }, { upsert: true });
}
