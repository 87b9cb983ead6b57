import { EventEmitter, once } from "node:events";
import { ops } from "@lacewing/contracts";
import type { Visit } from "../visits/visit.ts";

const HEARTBEAT_MS = 15_000;

/** `GET /events` as server-sent events. The caller is identified anew for each batch, so a revoked key ends it. */
export async function streamEvents(visit: Visit, input: Record<string, unknown>): Promise<void> {
  const { request, response, gateway } = visit;
  const read = (after: unknown) => visit.call(ops.listEvents, { ...input, after });
  let page = await read(request.get("last-event-id") ?? input.after);
  response.writeHead(200, {
    "Content-Type": "text/event-stream",
    "Cache-Control": "no-store, no-transform",
    "X-Accel-Buffering": "no",
  });

  const [ended, news] = [new AbortController(), new EventEmitter()];
  const end = (): void => ended.abort();
  let hasNews = true;
  const subscription = gateway.bus.nats.subscribe("lacewing.events.bugs.>", {
    callback() {
      hasNews = true;
      news.emit("news");
    },
  });
  response.once("close", end);
  gateway.stopping.addEventListener("abort", end);
  try {
    let [isFirst, spokeAt] = [true, Date.now()];
    for (const { signal } = ended; !signal.aborted; isFirst = false) {
      const text = page.items.map((event) => `id: ${event.position}\ndata: ${JSON.stringify(event)}\n\n`).join("");
      // Writing whenever there was news would tell when something hidden happened.
      if (text || isFirst || Date.now() - spokeAt >= HEARTBEAT_MS) {
        spokeAt = Date.now();
        if (!response.write(text || ":\n\n")) await once(response, "drain", { signal });
      }
      if (!page.next && !hasNews) {
        const wait = AbortSignal.any([
          signal,
          AbortSignal.timeout(Math.max(1, spokeAt + HEARTBEAT_MS - Date.now() + 10)),
        ]);
        await once(news, "news", { signal: wait }).catch(() => signal.throwIfAborted());
      }
      hasNews = false;
      visit.becomeVisitor();
      await visit.identify();
      page = await read(page.cursor);
    }
  } catch {
    // The client comes back with the id of the last event that it got, and is then told what is wrong.
  } finally {
    gateway.stopping.removeEventListener("abort", end);
    subscription.unsubscribe();
    response.end();
  }
}
