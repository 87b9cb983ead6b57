export * from "./boot.ts";
export { type Bus, connectBus } from "./bus/connect-bus.ts";
export { type Cached, cached, cachedCatalog, cachedDirectory } from "./bus/reference-cache.ts";
export { signCallerToken } from "./calls/caller-tokens.ts";
export type { Client } from "./calls/client.ts";
export { type Call, type Download, type Handler, handle, handleDownload, idOf } from "./calls/handler.ts";
export { inputProblem } from "./calls/input-problem.ts";
export { readCheckpoint, skipEvents } from "./events/checkpoints.ts";
export type { RunningConsumer } from "./events/consumer.ts";
export { inTransaction, readEvents, type Transaction } from "./events/outbox.ts";
export { readParked, unpark } from "./events/parked-events.ts";
export { guardedRequest } from "./http/guarded-request.ts";
export { healthRoutes, listen } from "./http/listen.ts";
export { createKeyedQueue, type KeyedQueue } from "./keyed-queue.ts";
export { connectOperator, type Operator } from "./operator.ts";
export { forEachPaced, type Pace, pacer, withPauses } from "./pacer.ts";
export { type Repeating, repeat } from "./repeat.ts";
export { type RunningService, type Runtime, runService } from "./run-service.ts";
export { findInSlices, MOST_IN_QUERY, slicesOf } from "./slices.ts";
export {
  type Database,
  databasePrefixOf,
  defineModel,
  driverCollection,
  isDatabaseDown,
  isDatabaseFull,
  isDuplicateKey,
  newId,
} from "./storage/database.ts";
export { insertMissing } from "./storage/insert-missing.ts";
export type { Migration } from "./storage/migrations.ts";
export { anyOf, readTogether } from "./storage/read-together.ts";
export { RESTORE_MARK, type RestoreMark } from "./storage/restore-mark.ts";
export { createLogger, type Logger } from "./telemetry/logger.ts";
export { readStatuses, recordOperation, reportStatus, serveMetrics, signInFailures } from "./telemetry/metrics.ts";
export { currentTrace, inSpan } from "./telemetry/spans.ts";
export { together } from "./together.ts";
