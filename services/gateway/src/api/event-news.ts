import { setTimeout as sleep } from "node:timers/promises";
import type { CloudEvent } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";

/** Each round costs a write to every stream. With many streams, events therefore gather for longer between rounds. */
const PAUSE_MS_PER_STREAM = 1.5;
const LONGEST_PAUSE_MS = 3_000;

/** Tells all of a gateway's streams at the same moment that there are new events, so that they read them together. */
export interface EventNews {
  /** `listener` gets the position of the newest event. The result ends that. */
  listen(listener: (position: number) => void): () => void;
}

export function createEventNews({ nats }: Bus): EventNews {
  const listeners = new Set<(position: number) => void>();
  let subscription: { unsubscribe(): void } | undefined;
  let untold = 0;
  let isTelling = false;

  async function tell(): Promise<void> {
    isTelling = true;
    while (untold > 0) {
      const position = untold;
      untold = 0;
      for (const listener of listeners) listener(position);
      await sleep(Math.min(listeners.size * PAUSE_MS_PER_STREAM, LONGEST_PAUSE_MS), null, { ref: false });
    }
    isTelling = false;
  }

  return {
    listen(listener) {
      subscription ??= nats.subscribe("lacewing.events.bugs.>", {
        callback(error, message) {
          if (error) return;
          untold = Math.max(untold, message.json<CloudEvent>().position);
          if (!isTelling) void tell();
        },
      });
      listeners.add(listener);
      return () => {
        listeners.delete(listener);
        if (listeners.size > 0) return;
        subscription?.unsubscribe();
        subscription = undefined;
      };
    },
  };
}
