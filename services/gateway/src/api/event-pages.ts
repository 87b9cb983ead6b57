import { setImmediate as nextTurn } from "node:timers/promises";
import { MOST_EVENT_READERS, ops, unauthenticated } from "@lacewing/contracts";
import { type Bus, createKeyedQueue } from "@lacewing/service";

export interface EventPage {
  /** As server-sent events. Readers who see the same are given the same buffer. */
  bytes: Buffer;
  cursor: number;
  hasMore: boolean;
}

export interface PageRequest {
  after: number;
  until: number;
  /** Whether the reader is working through older events. */
  isBehind: boolean;
}

export type ReadEventPage = (token: string, request: PageRequest) => Promise<EventPage>;

interface Waiting {
  token: string;
  resolve(page: EventPage): void;
  reject(error: unknown): void;
}

/** How many streams are written to before other requests have their turn. */
const STREAMS_PER_TURN = 25;

export const toServerSent = (position: number, json: string): string => `id: ${position}\ndata: ${json}\n\n`;

/** Makes one call for all the readers who want the same events at the same moment. */
export function eventPageReader({ client }: Bus): ReadEventPage {
  const gathering = new Map<string, Waiting[]>();
  const inTurn = createKeyedQueue();

  async function answer(group: Waiting[], { after, until }: PageRequest): Promise<void> {
    const tokens = group.map(({ token }) => token);
    const { versions, selections, readers, cursor, hasMore } = await client.call(ops.shareEvents, {
      after,
      until,
      tokens,
    });
    const texts = versions.map(({ position, json }) => toServerSent(position, json));
    const buffers = new Map<number, Buffer>();
    for (const [index, { resolve, reject }] of group.entries()) {
      const place = readers[index] ?? null;
      if (place === null) {
        reject(unauthenticated("badCredentials"));
        continue;
      }
      const bytes = buffers.get(place) ?? Buffer.from((selections[place] ?? []).map((each) => texts[each]).join(""));
      buffers.set(place, bytes);
      resolve({ bytes, cursor, hasMore });
      if ((index + 1) % STREAMS_PER_TURN === 0) await nextTurn();
    }
  }

  function startGroup(key: string, request: PageRequest): Waiting[] {
    const group: Waiting[] = [];
    gathering.set(key, group);
    async function read(): Promise<void> {
      await nextTurn();
      if (gathering.get(key) === group) gathering.delete(key);
      await answer(group, request).catch((error: unknown) => {
        for (const { reject } of group) reject(error);
      });
    }
    // However many are catching up, they make one call at a time, and nobody who is up to date waits for them.
    void (request.isBehind ? inTurn("behind", read) : read());
    return group;
  }

  return (token, request) =>
    new Promise((resolve, reject) => {
      const key = `${request.after} ${request.until} ${request.isBehind}`;
      const open = gathering.get(key);
      const group = open && open.length < MOST_EVENT_READERS ? open : startGroup(key, request);
      group.push({ token, resolve, reject });
    });
}
