import { events, type LogLevel, notFound, type OutputOf, ops } from "@lacewing/contracts";
import { createKeyedQueue, defineModel, type Handler, handle, type Logger, type Runtime } from "@lacewing/service";
import type { Needs } from "../needs.ts";

const Levels = defineModel<{ _id: string; level: LogLevel }>("logLevels", { _id: String, level: String });

type LoggerView = OutputOf<typeof ops.setLogLevel>;

/** Auth's own logger and those under it. */
export interface Loggers {
  add(name: string): Logger;
  /** Reads the levels that administrators have set, and applies them. */
  refresh(): Promise<LoggerView[]>;
}

const ROOT = "auth";

export async function createLoggers({ db, bus, log, settings }: Runtime): Promise<Loggers> {
  const all = new Map([[ROOT, log]]);
  const inTurn = createKeyedQueue();
  let changed = new Map<string, LogLevel>();

  const levelOf = (name: string): LogLevel =>
    changed.get(name) ?? settings.logLevels[name] ?? (name === ROOT ? settings.logLevel : levelOf(ROOT));

  function refresh(): Promise<LoggerView[]> {
    return inTurn("refresh", async () => {
      changed = new Map((await Levels(db).find().lean()).map(({ _id, level }) => [_id, level]));
      for (const [name, logger] of all) logger.level = levelOf(name);
      return [...all.keys()].map((name) => ({ name, level: levelOf(name), changed: changed.has(name) }));
    });
  }
  const follow = (): void => void refresh().catch((err: unknown) => log.warn({ err }, "Could not read the log levels"));
  bus.watch([events.loggerChanged], follow);
  bus.onReconnect(follow);
  await refresh();

  return {
    refresh,
    add(handler) {
      const name = `${ROOT}.${handler}`;
      const logger = log.child({ logger: name }, { level: levelOf(name) });
      all.set(name, logger);
      return logger;
    },
  };
}

export const loggerHandlers: Handler<Needs>[] = [
  handle(ops.setLogLevel, async ({ db, transact, loggers }, caller, { name, level }) => {
    async function read(): Promise<LoggerView> {
      const logger = (await loggers.refresh()).find((each) => each.name === name);
      if (!logger) throw notFound("noSuchLogger", { value: name });
      return logger;
    }
    const before = await read();
    if (level === (before.changed ? before.level : null)) return before;
    await transact(async ({ session, emit }) => {
      if (level) await Levels(db).updateOne({ _id: name }, { level }, { session, upsert: true });
      else await Levels(db).deleteOne({ _id: name }, { session });
      const changes = [{ field: "level", from: before.level, to: level }];
      emit(events.loggerChanged, name, { actor: caller.id, action: "changed", id: name, name, changes });
    });
    return read();
  }),
];
