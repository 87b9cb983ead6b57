import { type CloudEvent, configurationChange, type EventType, unavailable } from "@lacewing/contracts";
import type { ClientSession } from "mongoose";
import type { z } from "zod";
import { type Bus, noticeSubject } from "../bus/connect-bus.ts";
import { endAbandonedTransactions } from "../storage/abandoned-transactions.ts";
import { type Database, defineModel, driverCollection, newId } from "../storage/database.ts";
import { currentTrace } from "../telemetry/spans.ts";

interface StoredEvent {
  _id: string;
  type: string;
  subject: string;
  time: string;
  traceparent?: string;
  data: unknown;
  /** Set until the event has its position. */
  pending?: true;
  position?: number;
}

export const Outbox = defineModel<StoredEvent>("outbox", {
  _id: String,
  type: String,
  subject: String,
  time: String,
  traceparent: String,
  data: Object,
  pending: Boolean,
  position: Number,
});

const outboxOf = (db: Database) => driverCollection<StoredEvent>(db, "outbox");

export interface Transaction {
  /** Pass it to every read and write that belongs to the transaction. */
  session: ClientSession;
  /** Records an event, which exists if and only if the transaction commits. `subject` names what it is about. */
  emit<Type extends EventType>(type: Type, subject: string, data: z.infer<Type["data"]>): void;
  /** Runs a step once the transaction has committed. A crash in between loses it. */
  afterCommit(step: () => void): void;
}

/** Runs `work` in one transaction, and again if that meets a conflict: it must have no effect outside it. */
export type Transact = <Result>(work: (transaction: Transaction) => Promise<Result>) => Promise<Result>;

const durably = { readConcern: { level: "snapshot" }, writeConcern: { w: "majority" } } as const;
const BATCH = 500;
const RETRY_MS = 9_000;
/** A conflict with a live transaction is over sooner than this. */
const SUSPICIOUS_MS = 1_000;

function toCloudEvent({ _id, type, subject, time, traceparent, position = 0, data }: StoredEvent): CloudEvent {
  const source = `/${type.split(".", 2).join("/")}`;
  const datacontenttype = "application/json";
  return { specversion: "1.0", id: _id, source, type, subject, time, datacontenttype, position, traceparent, data };
}

/** For work that causes no event. */
export function inTransaction<Result>(
  db: Database,
  work: (session: ClientSession) => Promise<Result>,
): Promise<Result> {
  const beganAt = Date.now();
  async function attempt(session: ClientSession): Promise<Result> {
    if (Date.now() - beganAt >= SUSPICIOUS_MS) await endAbandonedTransactions(db);
    // Left alone, the driver tries again for two minutes, and commits long after the caller was told that it failed.
    if (Date.now() - beganAt >= RETRY_MS) throw unavailable("databaseUnavailable");
    return work(session);
  }
  return db.getClient().withSession((session) => session.withTransaction(attempt, durably));
}

export function createTransact(db: Database, bus: Bus, onCommit: () => void): Transact {
  return async (work) => {
    let emitted: { type: EventType; event: StoredEvent }[] = [];
    let steps: (() => void)[] = [];
    const result = await inTransaction(db, async (session) => {
      [emitted, steps] = [[], []];
      const output = await work({
        session,
        afterCommit: (step) => void steps.push(step),
        emit(type, subject, data) {
          const [time, traceparent] = [new Date().toISOString(), currentTrace()];
          const event: StoredEvent = { _id: newId(), type: type.type, subject, time, traceparent, data, pending: true };
          emitted.push({ type, event });
        },
      });
      const events = emitted.map(({ event }) => event);
      if (events.length > 0) await outboxOf(db).insertMany(events, { session });
      return output;
    });

    const notices = bus.isConnected() ? emitted.filter(({ type }) => type.data === configurationChange) : [];
    for (const { type, event } of notices) {
      const { id, action } = event.data as z.infer<typeof configurationChange>;
      bus.nats.publish(noticeSubject(type), JSON.stringify(toCloudEvent({ ...event, data: { id, action } })));
    }
    // After the round trip, this instance has heard its own notices and dropped what it had cached.
    if (notices.length > 0) await bus.nats.flush().catch(() => {});
    if (emitted.length > 0) onCommit();
    for (const step of steps) step();
    return result;
  };
}

export async function lastPosition(db: Database, session?: ClientSession): Promise<number> {
  const last = await outboxOf(db).findOne(
    { position: { $gt: 0 } },
    { projection: { position: 1 }, sort: { position: -1 }, session },
  );
  return last?.position ?? 0;
}

/** Without the order, MongoDB would not use the index. */
export function oldestPending(db: Database): Promise<{ time: string } | null> {
  return outboxOf(db).findOne({ pending: true }, { projection: { time: 1 }, sort: { time: 1 } });
}

/**
 * Numbers the committed events that have no position yet. Doing so after their commit is what keeps a reader's
 * cursor from passing an event that commits late. The unique index makes instances that race take turns.
 * Answers whether any were waiting.
 */
export async function positionEvents(db: Database): Promise<boolean> {
  if (!(await oldestPending(db))) return false;
  let more = true;
  while (more) {
    more = await inTransaction(db, async (session) => {
      const pending = await outboxOf(db)
        .find({ pending: true }, { projection: { _id: 1 }, sort: { time: 1, _id: 1 }, limit: BATCH, session })
        .toArray();
      if (pending.length === 0) return false;
      const last = await lastPosition(db, session);
      const updates = pending.map(({ _id }, index) => ({
        updateOne: {
          filter: { _id },
          update: { $set: { position: last + index + 1 }, $unset: { pending: true as const } },
        },
      }));
      await outboxOf(db).bulkWrite(updates, { session });
      return pending.length === BATCH;
    });
  }
  return true;
}

/** A service's own events after a position, in order. */
export async function readEvents(db: Database, after: number, limit: number): Promise<CloudEvent[]> {
  const stored = await outboxOf(db)
    .find({ position: { $gt: after } }, { sort: { position: 1 }, limit, readConcern: "majority" })
    .toArray();
  return stored.map(toCloudEvent);
}
