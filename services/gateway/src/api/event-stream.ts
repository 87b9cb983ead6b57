import { once } from "node:events";
import { ops } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import type { Visit } from "../visits/visit.ts";
import { createEventNews, type EventNews } from "./event-news.ts";
import { type EventPage, eventPageReader, type ReadEventPage, toServerSent } from "./event-pages.ts";

const HEARTBEAT_MS = 15_000;
const HEARTBEAT = ":\n\n";

/** What the streams of one gateway share. */
interface Feed {
  news: EventNews;
  readPage: ReadEventPage;
}

const feeds = new WeakMap<Bus, Feed>();

function feedOf(bus: Bus): Feed {
  const feed = feeds.get(bus) ?? { news: createEventNews(bus), readPage: eventPageReader(bus) };
  feeds.set(bus, feed);
  return feed;
}

/** An ordinary call, so that a request that is wrong gets its problem before the stream begins. */
async function readFirstPage(visit: Visit, input: Record<string, unknown>): Promise<EventPage> {
  const after = visit.request.get("last-event-id") ?? input.after;
  const { items, cursor, next } = await visit.call(ops.listEvents, { ...input, after });
  const text = items.map((event) => toServerSent(event.position, JSON.stringify(event))).join("");
  return { bytes: Buffer.from(text), cursor: Number(cursor), hasMore: next !== null };
}

/**
 * `GET /events` as server-sent events. The caller is identified anew for each page, so a revoked key ends it. Each
 * stream has its own cursor and asks for a page only once the one before has left, so a slow reader merely falls behind.
 */
export async function streamEvents(visit: Visit, input: Record<string, unknown>): Promise<void> {
  const { response, gateway } = visit;
  const { news, readPage } = feedOf(gateway.bus);
  const ended = new AbortController();
  let wake = (): void => {};
  /** The positions of the newest event that it knows of, and of the newest that it has asked for. */
  let newest = 0;
  let until = 0;
  let isHeartbeatDue = true;

  function end(): void {
    ended.abort();
    wake();
  }

  const heartbeat = setTimeout(() => {
    isHeartbeatDue = true;
    wake();
  }, HEARTBEAT_MS);
  const stopListening = news.listen((position) => {
    newest = Math.max(newest, position);
    wake();
  });
  response.once("close", end);
  gateway.stopping.addEventListener("abort", end);
  if (response.destroyed || gateway.stopping.aborted) end();

  async function write({ bytes }: EventPage): Promise<void> {
    // Writing whenever there was news would tell when something hidden happened.
    if (bytes.length === 0 && !isHeartbeatDue) return;
    isHeartbeatDue = false;
    heartbeat.refresh();
    const hasRoom = response.write(bytes.length > 0 ? bytes : HEARTBEAT);
    if (!hasRoom) await once(response, "drain", { signal: ended.signal });
  }

  async function readNext({ cursor, hasMore }: EventPage): Promise<EventPage> {
    const hasNews = (): boolean => newest > Math.max(cursor, until);
    while (!hasMore && !hasNews() && !isHeartbeatDue && !ended.signal.aborted) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
    ended.signal.throwIfAborted();
    // Asking at each heartbeat makes up for news that was lost while NATS was away.
    if (newest <= cursor) {
      const { position } = await gateway.bus.client.call(ops.readNewestEvent, {});
      newest = Math.max(newest, position);
    }
    // Fixed before the caller is identified, so that no event is read with a right that had ended before it.
    until = newest;
    visit.becomeVisitor();
    await visit.identify();
    return readPage(visit.token ?? "", { after: cursor, until, isBehind: hasMore });
  }

  try {
    let page = await readFirstPage(visit, input);
    response.writeHead(200, {
      "Content-Type": "text/event-stream",
      "Cache-Control": "no-store, no-transform",
      "X-Accel-Buffering": "no",
    });
    for (;;) {
      await write(page);
      page = await readNext(page);
    }
  } catch (error) {
    if (!response.headersSent) throw error;
    // The client comes back with the id of the last event that it got, and is then told what is wrong.
    response.end();
  } finally {
    clearTimeout(heartbeat);
    stopListening();
    gateway.stopping.removeEventListener("abort", end);
  }
}
