import { setTimeout as sleep } from "node:timers/promises";
import {
  type CloudEvent,
  type EventType,
  isProblem,
  runtimeOperations,
  type ServiceName,
  streamOf,
} from "@lacewing/contracts";
import {
  AckPolicy,
  type Consumer,
  type ConsumerMessages,
  DeliverPolicy,
  JetStreamApiCodes,
  type JsMsg,
  jetstream,
  jetstreamManager,
} from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import type { Bus } from "../bus/connect-bus.ts";
import { type Database, isDatabaseDown } from "../storage/database.ts";
import type { Logger } from "../telemetry/logger.ts";
import { inSpan } from "../telemetry/spans.ts";
import { advanceCheckpoint, type Checkpoint, readCheckpoint, resetCheckpoint } from "./checkpoints.ts";
import { countFailure, forgetFailures } from "./failures.ts";
import { type Parkable, park } from "./parked-events.ts";
import { hasCode } from "./relay.ts";
import { readGaps } from "./stream-gaps.ts";

export interface ConsumerDefinition {
  /** Stored, so it never changes. Letters and dashes. */
  name: string;
  source: ServiceName;
  /** By default it gets every event of its source. */
  types?: EventType[];
  /** How many events it may handle at once. By default one. */
  atOnce?: number;
  /** An event can come again, and after later ones. Throwing has it retried, and in the end parked. */
  handle(event: CloudEvent): Promise<void>;
  /** The pause before each retry. */
  backOffMs?: number[];
}

export interface RunningConsumer {
  name: string;
  /** Waits until all that the source has committed is handled. False if that took too long, or the source is down. */
  catchUp(withinMs: number): Promise<boolean>;
  /** How many of the events on NATS it has yet to handle. */
  lag(): Promise<number>;
  /** Starts again from the source's first event. */
  replay(): Promise<void>;
  /** Handles one event again, read from the source's outbox. */
  redo(position: number): Promise<void>;
  stop(): Promise<void>;
}

const BACK_OFF_MS = [200, 1_000, 5_000, 15_000, 60_000];
const OUTAGE_RETRY_MS = 1_000;
/** Between attempts to read a stream that is not there. */
const [FIRST_PAUSE_MS, LONGEST_PAUSE_MS] = [200, 2_000];

/** An outage is no fault of the event, so the event waits however long that lasts. */
const isOutage = (error: unknown): boolean => isProblem(error, 503) || isDatabaseDown(error);

/** Undefined for a message that is not the event of its position. */
function eventIn(message: JsMsg): CloudEvent | undefined {
  try {
    const event = message.json<CloudEvent>();
    return event.position === message.seq ? event : undefined;
  } catch {
    return undefined;
  }
}

export function startConsumer(
  { service, db, bus, log }: { service: ServiceName; db: Database; bus: Bus; log: Logger },
  { name, source, types, atOnce = 1, handle, backOffMs = BACK_OFF_MS }: ConsumerDefinition,
): RunningConsumer {
  const stream = streamOf(source);
  const { readEvent, readEventHead } = runtimeOperations(source);
  const durableOf = ({ generation }: Checkpoint): string => `${service}-${name}-${generation}`;
  const manager = () => jetstreamManager(bus.nats, { checkAPI: false });
  let joined: { consumer: Consumer; checkpoint: Checkpoint } | undefined;
  let batch: ConsumerMessages | undefined;
  const stopping = new AbortController();
  const { signal } = stopping;

  async function join(): Promise<NonNullable<typeof joined>> {
    const checkpoint = await readCheckpoint(db, name);
    const durable = durableOf(checkpoint);
    const get = (): Promise<Consumer> => jetstream(bus.nats).consumers.get(stream, durable);
    const consumer = await get().catch(async (error: unknown) => {
      if (!hasCode(error, JetStreamApiCodes.ConsumerNotFound)) throw error;
      await (await manager()).consumers.add(stream, {
        durable_name: durable,
        deliver_policy: DeliverPolicy.StartSequence,
        opt_start_seq: checkpoint.position + 1,
        ack_policy: AckPolicy.Explicit,
        ack_wait: nanos(10_000),
        inactive_threshold: nanos(7 * 24 * 3_600_000),
      });
      return get();
    });
    return { consumer, checkpoint };
  }

  const redo = async (position: number): Promise<void> => handle(await bus.client.call(readEvent, { position }));

  async function giveUp(event: Parkable, err: unknown): Promise<void> {
    log.error({ err, consumer: name, position: event.position }, "Parked an event that keeps failing");
    await park(db, name, event, err);
    await forgetFailures(db, name, event.position);
  }

  async function deliver(message: JsMsg): Promise<void> {
    const position = message.seq;
    const event = eventIn(message);
    const type = message.subject.replace("lacewing.events.", "lacewing.");
    try {
      await inSpan(`${service}.${name} ${type}`, { kind: "consumer", traceparent: event?.traceparent }, () =>
        event && !event.dataref ? handle(event) : redo(position),
      );
    } catch (err) {
      const pause = isOutage(err) ? OUTAGE_RETRY_MS : backOffMs[(await countFailure(db, name, position)) - 1];
      if (pause !== undefined) return message.nak(pause);
      await giveUp({ type, position, subject: event?.subject }, err);
    }
    if (message.redelivered) await forgetFailures(db, name, position);
    message.ack();
  }

  /** Handles an event that NATS no longer has. It has no message to come again with, so a failure parks it. */
  async function makeUpFor(position: number): Promise<void> {
    const event = await bus.client.call(readEvent, { position });
    if (types && !types.some(({ type }) => type === event.type)) return;
    await handle(event).catch((err: unknown) => (isOutage(err) ? Promise.reject(err) : giveUp(event, err)));
  }

  /**
   * The position up to which all is handled, by any instance. NATS passes over what has left its stream, so the
   * checkpoint stops before such an event, until `fillGaps` has fetched it from the source.
   */
  async function readProgress(
    { consumer, checkpoint }: NonNullable<typeof joined>,
    { fillGaps = false } = {},
  ): Promise<number> {
    const acknowledged = (await consumer.info()).ack_floor.stream_seq;
    if (acknowledged <= checkpoint.position && !fillGaps) return checkpoint.position;
    const isGone = await readGaps(await manager(), stream);
    let reached = checkpoint.position;
    async function save(): Promise<void> {
      if (reached <= checkpoint.position) return;
      await advanceCheckpoint(db, checkpoint, reached);
      checkpoint.position = Math.max(checkpoint.position, reached);
    }
    while (isGone(reached + 1) ? fillGaps && !signal.aborted : reached < acknowledged) {
      const isGap = isGone(reached + 1);
      if (isGap) await makeUpFor(reached + 1);
      reached++;
      if (isGap) await save();
    }
    await save();
    return checkpoint.position;
  }

  async function takeBatch(): Promise<void> {
    joined ??= await join();
    const current = joined;
    batch = await current.consumer.fetch({ max_messages: 100, expires: 2_000 });
    if (signal.aborted || joined !== current) batch.stop();
    const begun = new Set<Promise<unknown>>();
    for await (const message of batch) {
      const isWanted = types?.some(({ subject }) => subject === message.subject) ?? true;
      if (signal.aborted) message.nak();
      else if (!isWanted || message.seq <= current.checkpoint.position) message.ack();
      else {
        // An event that can be neither handled nor parked comes again by itself.
        const work: Promise<unknown> = deliver(message)
          .catch(() => {})
          .finally(() => begun.delete(work));
        if (begun.add(work).size >= atOnce) await Promise.race(begun);
      }
    }
    await Promise.all(begun);
    if (bus.isConnected()) await readProgress(current, { fillGaps: true });
  }

  const running = (async () => {
    for (let pause = FIRST_PAUSE_MS; !signal.aborted; ) {
      try {
        await takeBatch();
        pause = FIRST_PAUSE_MS;
      } catch (err) {
        // Usual at a first start, and after NATS lost its storage: the source has yet to create the stream.
        log.debug({ err, consumer: name }, "Cannot read events now");
        joined = undefined;
        await sleep(pause, null, { signal }).catch(() => {});
        pause = Math.min(pause * 1.3, LONGEST_PAUSE_MS);
      }
    }
  })();

  function rejoin(): void {
    joined = undefined;
    batch?.stop();
  }
  bus.onReconnect(rejoin);

  return {
    name,
    redo,
    async lag() {
      const info = await (joined ?? (await join())).consumer.info();
      return info.num_pending + info.num_ack_pending;
    },
    async catchUp(withinMs) {
      const deadline = Date.now() + withinMs;
      const head = await bus.client.call(readEventHead, {}).catch(() => undefined);
      if (!head) return false;
      for (let pause = 2; Date.now() < deadline; pause = Math.min(pause * 2, 100)) {
        if (head.position <= (joined?.checkpoint.position ?? 0)) return true;
        if (joined && head.position <= (await readProgress(joined).catch(() => 0))) return true;
        await sleep(pause);
      }
      return false;
    },
    async replay() {
      const before = await readCheckpoint(db, name);
      await resetCheckpoint(db, name);
      // Deleting it is what makes the other instances read the checkpoint again.
      await (await manager()).consumers.delete(stream, durableOf(before)).catch(() => {});
      rejoin();
    },
    async stop() {
      stopping.abort();
      batch?.stop();
      await running;
    },
  };
}
