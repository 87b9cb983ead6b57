import type { Filter } from "@lacewing/access";
import { type CloudEvent, isProblem, ops, unavailable } from "@lacewing/contracts";
import { createKeyedQueue, type Runtime, readParked, repeat, together } from "@lacewing/service";
import { checkHistory } from "./check-history.ts";
import { copyEvents } from "./copy-event.ts";
import { type CopiedBug, Copies } from "./copy-model.ts";
import { repairCopy } from "./repair-copy.ts";
import { recount } from "./tallies.ts";

export interface CopyState {
  /** Whether it lacks changes, because their events are parked. */
  incomplete: boolean;
  /** Leaves out the bugs of those events: the change that is missing may be the one that made a bug private. */
  trusted: Filter;
}

export interface Copy {
  /** Waits until the copy holds every change made so far, and the long texts of the bugs in `texts`. Else it is a 503. */
  upToDate(texts?: { product?: string }): Promise<CopyState>;
  /** Reads every event again. The copy is not emptied first, since other instances go on answering from it. */
  rebuild(): Promise<void>;
}

const PATIENCE_MS = 10_000;
const TEXTS_AT_ONCE = 50;
const CHECK_MS = 5_000;
/** With more parked events than this, a report is refused. */
const MOST_PARKED = 1_000;

async function readState({ db }: Runtime, consumer: string): Promise<CopyState> {
  const parked = await readParked(db, consumer, MOST_PARKED + 1);
  if (parked.length > MOST_PARKED) throw unavailable("reportsBehind");
  const stale = parked.map(({ subject }) => Number(subject)).filter(Number.isSafeInteger);
  return { incomplete: parked.length > 0, trusted: stale.length > 0 ? { _id: { $nin: stale } } : {} };
}

/** Answers whether more may be due. */
async function fetchSomeTexts(runtime: Runtime, filter: { product?: string }): Promise<boolean> {
  const copies = Copies(runtime.db);
  const due = await copies
    .find({ ...filter, textsDue: { $gt: "" } }, { textsDue: 1 })
    .limit(TEXTS_AT_ONCE)
    .lean();
  if (due.length === 0) return false;
  const { items } = await runtime.bus.client.call(ops.readLongTexts, { bugs: due.map(({ _id }) => _id) });
  const updates = due.map(({ _id, textsDue }, place) => ({
    updateOne: {
      filter: { _id, textsDue },
      update: { $set: { texts: items[place] }, $unset: { textsDue: true as const } },
    },
  }));
  await runtime.db.collection<CopiedBug>(copies.collection.name).bulkWrite(updates);
  return due.length === TEXTS_AT_ONCE;
}

/** The texts follow apart from the events: many at once, and once for a run of comments. Whoever needs them fetches them. */
export function keepCopy(runtime: Runtime): Copy {
  const { db, log } = runtime;
  const inTurn = createKeyedQueue();
  const fetchTexts = (filter = {}): Promise<boolean> => inTurn("texts", () => fetchSomeTexts(runtime, filter));
  const fetcher = repeat({ name: "Copying texts", log, everyMs: 5_000, gatherMs: 500, busyMs: 200 }, async () => {
    if (await fetchTexts()) fetcher.wake();
  });
  runtime.onStop(fetcher.stop);
  const store = together((events: CloudEvent[]) => copyEvents(db, events).finally(fetcher.wake));
  const consumer = runtime.consume({ name: "copy", source: "bugs", atOnce: 100, handle: store });
  const check = (): Promise<void> => inTurn("history", () => checkHistory(runtime, consumer));
  let isChecked = false;
  const keeper = repeat({ name: "Checking the copy", log, everyMs: CHECK_MS }, async () => {
    await check();
    isChecked = true;
    await repairCopy(runtime, consumer);
  });
  runtime.onStop(keeper.stop);

  return {
    rebuild: () => recount(db).then(consumer.replay),
    async upToDate(texts) {
      const deadline = Date.now() + PATIENCE_MS;
      if (!isChecked) {
        await check().catch((error: unknown) => {
          throw isProblem(error, 503) ? unavailable("reportsBehind") : error;
        });
      }
      if (!(await consumer.catchUp(PATIENCE_MS))) throw unavailable("reportsBehind");
      // It is read before the texts, since a repair makes those of its bug due.
      const state = await readState(runtime, consumer.name);
      while (texts && (await fetchTexts(texts))) {
        if (Date.now() > deadline) throw unavailable("reportsBehind");
      }
      return state;
    },
  };
}
