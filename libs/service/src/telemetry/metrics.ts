import { hostname } from "node:os";
import { type InstanceStatus, type Reading, type ServiceName, STATUS_SUBJECT, serviceNames } from "@lacewing/contracts";
import { product } from "@lacewing/service";
import { NoRespondersError } from "@nats-io/transport-node";
import express, { type RequestHandler } from "express";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import type { Bus } from "../bus/connect-bus.ts";
import { watchedFolders } from "../disk.ts";
import { listen } from "../http/listen.ts";
import type { Settings } from "../settings/settings-schema.ts";
import { withinTime } from "../within-time.ts";

/** One for the process. Where it runs several services, the label `service` tells them apart. */
const registry = new Registry();
const registers = [registry];

const durations = new Histogram({
  name: "lacewing_operation_duration_seconds",
  help: "How long operations took. Its count is their rate, and `outcome` is ok, refused or error",
  labelNames: ["service", "operation", "outcome"],
  buckets: [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10],
  registers,
});

export function recordOperation(service: string, operation: string, status: number, beganAt: number): void {
  const outcome = status >= 500 ? "error" : status >= 400 ? "refused" : "ok";
  durations.observe({ service, operation, outcome }, (performance.now() - beganAt) / 1_000);
}

export const signInFailures = new Counter({
  name: "lacewing_sign_in_failures_total",
  help: "Passwords that were refused",
  registers,
});

const helpByReading: Record<Reading["name"], string> = {
  outbox_age_seconds: "The age of the oldest event that is not on NATS yet",
  consumer_lag: "Events that a consumer has yet to handle",
  parked_events: "Events that were given up on",
  queue_waiting: "Mail or webhook deliveries that are due or being retried",
  queue_failed: "Mail or webhook deliveries that were given up on, in the last 30 days",
  queue_stalled: "Mails that the server has been given, and has not answered for some seconds",
  disk_full: "1 for a folder of an embedded server whose disk is full",
};

const gauges = new Map(
  Object.entries(helpByReading).map(([name, help]) => [
    name,
    new Gauge({ name: `lacewing_${name}`, help, labelNames: ["service", "of"], registers }),
  ]),
);

const running = new Gauge({
  name: "lacewing_instances",
  help: "Instances of a service in this process",
  labelNames: ["service"],
  registers,
});
const instances = new Set<{ service: string; read(): Promise<Reading[]> }>();
let collectsProcess = false;

export const metricsRoute: RequestHandler = async (_request, response) => {
  if (!collectsProcess) collectDefaultMetrics({ register: registry });
  collectsProcess = true;
  const all = await Promise.all(
    Array.from(instances, async ({ service, read }) => ({ service, readings: await read() })),
  );
  for (const gauge of gauges.values()) gauge.reset();
  for (const { service, readings } of all)
    for (const { name, of, value } of readings) gauges.get(name)?.set({ service, of }, value);
  response.type(registry.contentType).send(await registry.metrics());
};

export type Measure = () => Promise<Reading | Reading[]>;

/** While no disk is full it reads 0, so that a dashboard can tell that from a metric that is missing. */
export const measureDisks: Measure = async () => {
  const full = [...watchedFolders].filter(([, { isFull }]) => isFull());
  if (full.length === 0) return { name: "disk_full", of: "", value: 0 };
  return full.map(([name]): Reading => ({ name: "disk_full", of: name, value: 1 }));
};

/** Has an instance show in `/metrics` and answer the status page, until the result is called. */
export function reportStatus(service: ServiceName, bus: Bus, measures: Measure[]): () => void {
  // What cannot be read, as while its server is down, is left out.
  const readOne = (measure: Measure) => withinTime(0.6, measure).catch(() => []);
  const instance = { service, read: async () => (await Promise.all(measures.map(readOne))).flat() };
  const fixed = {
    service,
    host: hostname(),
    process: process.pid,
    version: product.version,
    startedAt: new Date().toISOString(),
  };
  const subscription = bus.nats.subscribe(STATUS_SUBJECT, {
    callback(error, message) {
      const answer = (readings: Reading[]): InstanceStatus => ({
        ...fixed,
        memoryBytes: process.memoryUsage.rss(),
        readings,
      });
      if (!error)
        instance
          .read()
          .then((readings) => message.respond(JSON.stringify(answer(readings))))
          .catch(() => {});
    },
  });
  instances.add(instance);
  running.inc({ service });
  return () => {
    instances.delete(instance);
    running.dec({ service });
    subscription.unsubscribe();
  };
}

/** Every instance that answers within a moment. */
export async function readStatuses({ nats }: Pick<Bus, "nats">): Promise<InstanceStatus[]> {
  const found: InstanceStatus[] = [];
  try {
    for await (const message of await nats.requestMany(STATUS_SUBJECT, "", { maxWait: 800 }))
      found.push(message.json());
  } catch (error) {
    if (!(error instanceof NoRespondersError)) throw error;
  }
  return found.sort(
    (a, b) =>
      serviceNames.indexOf(a.service) - serviceNames.indexOf(b.service) || a.startedAt.localeCompare(b.startedAt),
  );
}

export async function serveMetrics({ serviceHost, metricsPort }: Settings): Promise<() => Promise<void>> {
  if (!metricsPort) return async () => {};
  const variables = { host: "LACEWING_SERVICE_HOST", port: "LACEWING_METRICS_PORT" };
  return (await listen(express().get("/metrics", metricsRoute), { host: serviceHost, port: metricsPort, variables }))
    .close;
}
