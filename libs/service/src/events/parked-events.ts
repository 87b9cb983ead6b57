import {
  type CloudEvent,
  conflict,
  notFound,
  type ParkedEvent,
  runtimeOperations,
  type ServiceName,
} from "@lacewing/contracts";
import { type Handler, handle } from "../calls/handler.ts";
import { type Database, defineModel } from "../storage/database.ts";

interface StoredParked extends Omit<ParkedEvent, "id"> {
  _id: string;
  /** What the event is about, where that could be read. */
  subject?: string;
}

const Parked = defineModel<StoredParked>("parkedEvents", {
  _id: String,
  consumer: String,
  type: String,
  subject: String,
  position: Number,
  error: String,
  parkedAt: String,
});

const reasonOf = (error: unknown): string => (error instanceof Error ? error.message : String(error)).slice(0, 1_000);

export type Parkable = Pick<CloudEvent, "type" | "position"> & { subject?: string };

export async function park(db: Database, consumer: string, event: Parkable, error: unknown): Promise<void> {
  const { type, position, subject } = event;
  await Parked(db).updateOne(
    { _id: `${consumer}-${position}` },
    { consumer, type, position, subject, error: reasonOf(error), parkedAt: new Date().toISOString() },
    { upsert: true },
  );
}

/** A consumer's parked events after a position, in order. */
export function readParked(db: Database, consumer: string, limit: number, after = 0): Promise<Parkable[]> {
  return Parked(db)
    .find({ consumer, position: { $gt: after } })
    .sort({ position: 1 })
    .limit(limit)
    .lean();
}

export async function unpark(db: Database, consumer: string, position: number): Promise<void> {
  await Parked(db).deleteMany({ consumer, position });
}

export const countParked = (db: Database): Promise<number> => Parked(db).countDocuments().exec();

export function parkedEventHandlers(
  service: ServiceName,
  db: Database,
  redo: (consumer: string, position: number) => Promise<void>,
): Handler<unknown>[] {
  const { listParkedEvents, retryParkedEvent } = runtimeOperations(service);
  return [
    handle(listParkedEvents, async (_needs, _caller, { limit, cursor = "" }) => {
      const found = await Parked(db)
        .find({ _id: { $gt: cursor } })
        .sort({ _id: 1 })
        .limit(limit + 1)
        .lean();
      const items = found.slice(0, limit).map(({ _id, subject: _, ...rest }) => ({ id: _id, ...rest }));
      return { items, next: found.length > limit ? (items.at(-1)?.id ?? null) : null };
    }),
    handle(retryParkedEvent, async (_needs, _caller, { id }) => {
      const parked = await Parked(db).findById(id).lean();
      if (!parked) throw notFound("noSuchParkedEvent");
      try {
        await redo(parked.consumer, parked.position);
      } catch (error) {
        await Parked(db).updateOne({ _id: id }, { error: reasonOf(error) });
        throw conflict("retryFailed", { reason: reasonOf(error) });
      }
      await Parked(db).deleteOne({ _id: id });
      return {};
    }),
  ];
}
