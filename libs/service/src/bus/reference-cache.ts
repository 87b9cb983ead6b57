import { Catalog, Directory, type EventType, events, isProblem, ops } from "@lacewing/contracts";
import type { Bus } from "./connect-bus.ts";

export type Cached<Value> = () => Promise<Value>;

const LIFE_MS = 60_000;
const RETRY_MS = 2_000;

/**
 * Keeps what `load` gives until one of the events happens. In case one was missed, it also loads again each minute
 * and after a reconnection; only then does the old value serve while its owner is down.
 */
export function cached<Value>(bus: Bus, changedBy: EventType[], load: () => Promise<Value>): Cached<Value> {
  let held: { value: Promise<Value>; until: number } | undefined;
  bus.watch(changedBy, () => {
    held = undefined;
  });
  bus.onReconnect(() => {
    if (held) held.until = 0;
  });

  return () => {
    if (held && held.until > Date.now()) return held.value;
    const before = held;
    const loading = {
      until: Date.now() + LIFE_MS,
      value: load().catch((error: unknown): Promise<Value> => {
        if (before && isProblem(error, 503)) {
          loading.until = Date.now() + RETRY_MS;
          return before.value;
        }
        if (held === loading) held = undefined;
        throw error;
      }),
    };
    held = loading;
    return loading.value;
  };
}

export function cachedCatalog(bus: Bus, load = () => bus.client.call(ops.readCatalog, {})): Cached<Catalog> {
  const changedBy = [events.productChanged, events.fieldChanged, events.optionChanged];
  return cached(bus, changedBy, async () => new Catalog(await load()));
}

export function cachedDirectory(bus: Bus): Cached<Directory> {
  const changedBy = [events.personChanged, events.groupChanged, events.preferenceDefaultsChanged];
  return cached(bus, changedBy, async () => new Directory(await bus.client.call(ops.readDirectory, {})));
}
