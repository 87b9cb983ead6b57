import { type CloudEvent, ops } from "@lacewing/contracts";
import { type Handler, handle, readEvents } from "@lacewing/service";
import { actorOf, type Needs } from "../needs.ts";
import { shareEvents } from "./share-events.ts";
import { prepareEvents, toReader } from "./show-events.ts";

const SCAN = 500;
/** A call reads past at most this many batches of events that the caller may not see. */
const SCANS_PER_CALL = 10;

export const eventHandlers: Handler<Needs>[] = [
  handle(ops.listEvents, async (needs, caller, { after, limit }) => {
    const [actor, head] = await Promise.all([actorOf(needs, caller), needs.eventHead()]);
    const reader = toReader(actor);
    const items: CloudEvent[] = [];
    let cursor = after;
    for (let scans = 0; scans < SCANS_PER_CALL && cursor < head && items.length < limit; scans++) {
      const batch = await readEvents(needs.db, cursor, scans === 0 ? limit : SCAN);
      const shows = await prepareEvents(needs.db, actor.catalog, batch);
      items.push(...shows.flatMap((show) => show(reader) ?? []).slice(0, limit - items.length));
      cursor = (items.length === limit ? items : batch).at(-1)?.position ?? cursor;
    }
    return { items, next: cursor < head ? String(cursor) : null, cursor: String(cursor) };
  }),

  handle(ops.readNewestEvent, async (needs) => ({ position: await needs.eventHead() })),

  handle(ops.shareEvents, (needs, _caller, input, call) => shareEvents(needs, input, call)),
];
