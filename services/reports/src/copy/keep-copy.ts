import { isProblem, ops, unavailable } from "@lacewing/contracts";
import { createKeyedQueue, type Runtime, repeat } from "@lacewing/service";
import { copyEvent } from "./copy-event.ts";
import { Copies, type LongTexts } from "./copy-model.ts";

export interface Copy {
  /** Waits until the copy holds every change made so far, and the long texts of the bugs in `texts`. Else it is a 503. */
  upToDate(texts?: { product?: string }): Promise<void>;
  /** Reads every event again. The copy is not emptied first, since other instances go on answering from it. */
  rebuild(): Promise<void>;
}

const PATIENCE_MS = 10_000;
const TEXTS_AT_ONCE = 25;

async function readTexts({ bus }: Runtime, bug: number): Promise<LongTexts> {
  try {
    return await bus.client.call(ops.readLongTexts, { bug });
  } catch (error) {
    if (isProblem(error, 404)) return { description: "", lastComment: "", fields: {} };
    throw error;
  }
}

/** Answers whether more may be due. */
async function fetchSomeTexts(runtime: Runtime, filter: { product?: string }): Promise<boolean> {
  const copies = Copies(runtime.db);
  const due = await copies
    .find({ ...filter, textsDue: { $gt: "" } }, { textsDue: 1 })
    .limit(TEXTS_AT_ONCE)
    .lean();
  if (due.length === 0) return false;
  const updates = due.map(async ({ _id, textsDue }) => {
    const update = { $set: { texts: await readTexts(runtime, _id) }, $unset: { textsDue: 1 as const } };
    return { updateOne: { filter: { _id, textsDue }, update } };
  });
  await copies.bulkWrite(await Promise.all(updates));
  return due.length === TEXTS_AT_ONCE;
}

/** Events come one at a time, so the texts follow apart from them: many at once, and once for a run of comments. */
export function keepCopy(runtime: Runtime): Copy {
  const { db, log } = runtime;
  const inTurn = createKeyedQueue();
  const fetchTexts = (filter = {}): Promise<boolean> => inTurn("texts", () => fetchSomeTexts(runtime, filter));
  const fetcher = repeat({ name: "Copying texts", log, everyMs: 5_000, gatherMs: 20 }, async () => {
    if (await fetchTexts()) fetcher.wake();
  });
  runtime.onStop(fetcher.stop);
  const consumer = runtime.consume({
    name: "copy",
    source: "bugs",
    async handle(event) {
      if (await copyEvent(db, event)) fetcher.wake();
    },
  });

  return {
    rebuild: consumer.replay,
    async upToDate(texts) {
      const deadline = Date.now() + PATIENCE_MS;
      if (!(await consumer.catchUp(PATIENCE_MS))) throw unavailable("reportsBehind");
      while (texts && (await fetchTexts(texts))) {
        if (Date.now() > deadline) throw unavailable("reportsBehind");
      }
    },
  };
}
