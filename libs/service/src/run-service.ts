import { setTimeout as sleep } from "node:timers/promises";
import { notFound, ops, runtimeOperations, type ServiceName } from "@lacewing/contracts";
import express from "express";
import { type Bus, connectBus } from "./bus/connect-bus.ts";
import { createTokenVerifier } from "./calls/caller-tokens.ts";
import { toEndpoint } from "./calls/dispatch.ts";
import { type Handler, handle } from "./calls/handler.ts";
import { serveCalls } from "./calls/serve-calls.ts";
import { serveStreams } from "./calls/serve-streams.ts";
import { DATABASE_FOLDER, databaseFullError, watchedFolders } from "./disk.ts";
import { type ConsumerDefinition, type RunningConsumer, startConsumer } from "./events/consumer.ts";
import { eventMigrations } from "./events/event-migrations.ts";
import { createTransact, lastPosition, positionEvents, readEvents, type Transact } from "./events/outbox.ts";
import { countParked, parkedEventHandlers } from "./events/parked-events.ts";
import { startRelay } from "./events/relay.ts";
import { healthRoutes, listen } from "./http/listen.ts";
import type { ConnectedSettings } from "./settings/settings-schema.ts";
import { connectDatabase, type Database, isDatabaseDown, isDatabaseFull } from "./storage/database.ts";
import { type Migration, migrate } from "./storage/migrations.ts";
import { portableHandlers } from "./storage/portable.ts";
import { followRestore, type RestoreMark } from "./storage/restore-mark.ts";
import { createLogger, type Logger } from "./telemetry/logger.ts";
import { type Measure, measureDisks, metricsRoute, reportStatus } from "./telemetry/metrics.ts";
import { together } from "./together.ts";

/** What a service that stores data runs on. */
export interface Runtime {
  settings: ConnectedSettings;
  log: Logger;
  db: Database;
  bus: Bus;
  transact: Transact;
  /** Gives every committed event its position, and answers the last. */
  eventHead(): Promise<number>;
  consume(definition: ConsumerDefinition): RunningConsumer;
  /** Adds to the metrics and the status page. */
  measure(read: Measure): void;
  /** Steps run last to first, after the calls have ended and while the database and the bus are still open. */
  onStop(step: () => unknown): void;
}

export interface RunningService {
  /** Its HTTP address, which has `/healthz` and `/readyz`. */
  url: string;
  stop(): Promise<void>;
}

interface ServiceDefinition<Needs> {
  name: ServiceName;
  migrations: Migration[];
  /** The collections that an export takes as they are. */
  portable?: string[];
  /** Runs once after a backup was restored, before anything else of the service does. */
  afterRestore?(db: Database, heads: RestoreMark["heads"]): Promise<void>;
  /** Builds what the handlers get as their first argument, and starts consumers and background work. */
  setUp(runtime: Runtime): Needs | Promise<Needs>;
  handlers: Handler<Needs>[];
}

function runtimeHandlers(name: ServiceName, runtime: Runtime, url: string): Handler<unknown>[] {
  const { readAddress, readEvent, readEventHead } = runtimeOperations(name);
  return [
    handle(readAddress, async () => ({ url })),
    handle(readEventHead, async () => ({ position: await runtime.eventHead() })),
    handle(readEvent, async (_needs, _caller, { position }) => {
      const [event] = await readEvents(runtime.db, position - 1, 1);
      if (!event) throw notFound("noSuchEvent");
      return event;
    }),
  ];
}

export async function runService<Needs>(
  settings: ConnectedSettings,
  { name, migrations, portable = [], afterRestore, setUp, handlers }: ServiceDefinition<Needs>,
): Promise<RunningService> {
  const log = createLogger(name, settings);
  const steps: (() => unknown)[] = [];
  const onStop = (step: () => unknown): void => void steps.push(step);
  async function stop(): Promise<void> {
    for (const step of steps.splice(0).reverse()) {
      await (async () => step())().catch((err: unknown) => log.warn({ err }, "A step of stopping failed"));
    }
  }

  try {
    const db = await connectDatabase(name, settings.mongodbUrl);
    onStop(() => db.close());
    const bus = await connectBus(name, settings.natsUrl, log);
    onStop(bus.close);
    await followRestore(db, async (heads) => afterRestore?.(db, heads));
    await migrate(db, "events", eventMigrations, log);
    await migrate(db, name, migrations, log);
    const relay = startRelay(name, db, bus, log, settings.natsReplicas);
    const measures: Measure[] = [
      async () => ({ name: "outbox_age_seconds", of: "", value: await relay.age() }),
      async () => ({ name: "parked_events", of: "", value: await countParked(db) }),
    ];
    // Its services share the disks of one process, so one of them tells.
    if (name === "bugs") measures.push(measureDisks);
    onStop(relay.stop);

    // Those who ask while a reading is under way share the next one.
    const readHead = together<void, number>(async (askers) => {
      if (await positionEvents(db)) relay.wake();
      return Array(askers.length).fill(await lastPosition(db));
    });
    const consumers = new Map<string, RunningConsumer>();
    const runtime: Runtime = {
      settings,
      log,
      db,
      bus,
      onStop,
      measure: (read) => void measures.push(read),
      transact: createTransact(db, bus, relay.wake),
      eventHead: readHead,
      consume(definition) {
        const consumer = startConsumer({ service: name, db, bus, log }, definition);
        consumers.set(consumer.name, consumer);
        onStop(consumer.stop);
        measures.push(async () => ({ name: "consumer_lag", of: consumer.name, value: await consumer.lag() }));
        return consumer;
      },
    };
    const needs = await setUp(runtime);

    const app = express().disable("x-powered-by");
    const variables = { host: "LACEWING_SERVICE_HOST", port: "LACEWING_SERVICE_PORT" };
    const server = await listen(app, { host: settings.serviceHost, port: settings.servicePort, variables });
    onStop(server.close);

    const verify = createTokenVerifier(async () => (await bus.client.call(ops.readVerificationKey, {})).publicKey);
    const endpoints = [
      ...handlers,
      ...runtimeHandlers(name, runtime, server.url),
      ...portableHandlers(name, db, portable),
      ...parkedEventHandlers(name, db, async (consumer, position) => consumers.get(consumer)?.redo(position)),
    ].map((handler) => toEndpoint(handler, needs, verify, runtime));
    const streams = endpoints.filter(({ op }) => op.stream);
    const calls = endpoints.filter(({ op }) => !op.stream);

    app.use(healthRoutes(() => bus.isConnected() && db.readyState === 1));
    app.post("/streams/:name", serveStreams(streams, log));
    app.get("/metrics", metricsRoute);
    onStop(reportStatus(name, bus, measures));
    // A caller who has just been given this address is still to come.
    if (settings.drainSeconds) onStop(() => sleep(500));
    onStop((await serveCalls(bus, calls, log, settings.maxRequests)).stop);
    return { url: server.url, stop };
  } catch (error) {
    await stop();
    const isFull = isDatabaseFull(error) || (isDatabaseDown(error) && watchedFolders.get(DATABASE_FOLDER)?.isFull());
    throw isFull ? databaseFullError(`The ${name} service could not start`) : error;
  }
}
