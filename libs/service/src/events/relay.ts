import type { CloudEvent, ServiceName } from "@lacewing/contracts";
import { streamOf } from "@lacewing/contracts";
import { JetStreamApiCodes, JetStreamApiError, jetstream, jetstreamManager, StorageType } from "@nats-io/jetstream";
import type { Bus } from "../bus/connect-bus.ts";
import { type Repeating, repeat } from "../repeat.ts";
import type { Database } from "../storage/database.ts";
import type { Logger } from "../telemetry/logger.ts";
import { oldestPending, positionEvents, readEvents } from "./outbox.ts";

const BATCH = 200;
const LARGEST_EVENT_BYTES = 256 * 1_024;
const CHECK_STREAM_MS = 5_000;

export function hasCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof JetStreamApiError && codes.includes(error.code);
}

function toMessage(event: CloudEvent): Buffer {
  const whole = Buffer.from(JSON.stringify(event));
  if (whole.length <= LARGEST_EVENT_BYTES) return whole;
  return Buffer.from(JSON.stringify({ ...event, data: undefined, dataref: `${event.source}/${event.position}` }));
}

/**
 * Copies a service's outbox to its stream. An event's sequence in the stream is its position in the outbox, and
 * each is published on condition that it comes next. So the stream itself says how far the copy got: several
 * instances publish each event once, and a stream that was lost, in whole or in part, is filled again.
 */
export function startRelay(
  service: ServiceName,
  db: Database,
  bus: Bus,
  log: Logger,
  replicas: number,
): Repeating & { age(): Promise<number> } {
  const name = streamOf(service);
  const publisher = jetstream(bus.nats);
  let published = 0;
  let checkedAt = 0;

  async function checkStream(): Promise<number> {
    const { streams } = await jetstreamManager(bus.nats, { checkAPI: false });
    const info = await streams.info(name).catch((error: unknown) => {
      if (!hasCode(error, JetStreamApiCodes.StreamNotFound)) throw error;
    });
    if (info) {
      const last = info.state.last_seq;
      if (last === 0) return 0;
      const [[own], held] = await Promise.all([readEvents(db, last - 1, 1), streams.getMessage(name, { seq: last })]);
      if (own && (!held || held.json<CloudEvent>().id === own.id)) return last;
      log.warn(`The stream ${name} holds another database's events, and is filled again from this one`);
      await streams.delete(name);
    }
    await streams.add({
      name,
      subjects: [`lacewing.events.${service}.>`],
      storage: StorageType.File,
      num_replicas: replicas,
    });
    return 0;
  }

  async function publishBatch(): Promise<boolean> {
    const events = await readEvents(db, published, BATCH);
    await Promise.all(
      events.map((event) =>
        publisher.publish(event.type.replace("lacewing.", "lacewing.events."), toMessage(event), {
          expect: { streamName: name, lastSequence: event.position - 1 },
        }),
      ),
    );
    published += events.length;
    return events.length === BATCH;
  }

  // Each commit wakes it. The interval is only for what another instance left behind as it died.
  const pace = { everyMs: CHECK_STREAM_MS, retryMs: 1_000, gatherMs: 10, busyMs: 80 };
  const relay = repeat({ name: "Relaying events", log, ...pace }, async () => {
    await positionEvents(db);
    if (!bus.isConnected()) return;
    try {
      if (Date.now() - checkedAt >= CHECK_STREAM_MS) {
        published = await checkStream();
        checkedAt = Date.now();
      }
      for (let batches = 1; await publishBatch(); batches++) if (batches === 10) return relay.wake();
    } catch (error) {
      checkedAt = 0;
      const { StreamWrongLastSequence, StreamWrongLastSequenceUnknown } = JetStreamApiCodes;
      // Another instance was quicker.
      if (hasCode(error, StreamWrongLastSequence, StreamWrongLastSequenceUnknown)) relay.wake();
      else throw error;
    }
  });
  bus.onReconnect(() => {
    checkedAt = 0;
    relay.wake();
  });
  /** In seconds, of the oldest event that is not in the stream. */
  async function age(): Promise<number> {
    const [unpublished] = await readEvents(db, published, 1);
    const oldest = unpublished ?? (await oldestPending(db));
    return oldest ? Math.max(0, Date.now() - Date.parse(oldest.time)) / 1_000 : 0;
  }
  return { ...relay, age };
}
