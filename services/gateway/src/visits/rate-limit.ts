import { throttled } from "@lacewing/contracts";
import { LRUCache } from "lru-cache";

const MINUTE_MS = 60_000;

/** Counts a party's request, and throws a 429 for one too many. */
export type CountRequest = (party: string) => void;

/** A party's minute begins with its first request. Without a `limit`, nothing is counted. */
export function createRateLimit(limit: number | undefined, now: () => number = Date.now): CountRequest {
  if (!limit) return () => {};
  const minutes = new LRUCache<string, { endsAt: number; requests: number }>({ max: 100_000 });
  return (party) => {
    const time = now();
    const running = minutes.get(party);
    const minute = running && running.endsAt > time ? running : { endsAt: time + MINUTE_MS, requests: 0 };
    minutes.set(party, minute);
    minute.requests++;
    if (minute.requests <= limit) return;
    const seconds = Math.ceil((minute.endsAt - time) / 1_000);
    throw throttled("rateLimited", { limit, seconds }, { retryAfter: seconds });
  };
}
