import { setImmediate as nextTurnOfLoop, setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";

/** How many of a party's requests are worked on at once: more while they are quick, and fewer when they are slow. */
const FIRST_WINDOW = 2;
const ALONE = { widest: 16, slowMs: 100 };
/** Quick requests do not show that the next ones will be, so a party that has company is kept to a few. */
const IN_COMPANY = { widest: 2, slowMs: 50 };
/** Another party is company for this long after its last turn began. */
const COMPANY_MS = 2_000;
/** After a turn that took this long, its party lets the others' work pass, for as long again at most. */
const HEAVY_MS = 20;
const LONGEST_GIVING_WAY_MS = 200;
/** A request that takes longer is waiting for something, and no longer holds up its party's next one. */
const LONGEST_TURN_MS = 1_000;
/** With this many of those, it does hold up the next: they may all be at work in the database. */
const MOST_OVERDUE = 6;

interface Queue {
  atWork: number;
  overdue: number;
  givingWay: number;
  waiting: (() => void)[];
}

/** Keeps a party that sends many requests at once from filling the processor with them. */
export interface Turns {
  /** Resolves when it is the party's turn, with the function to call, once, when its work is done. */
  take(party: string): Promise<() => void>;
}

export function createTurns(): Turns {
  const queues = new Map<string, Queue>();
  const windows = new LRUCache<string, number>({ max: 10_000, ttl: LONGEST_TURN_MS });
  const recent = new LRUCache<string, true>({ max: 2, ttl: COMPANY_MS });
  let allAtWork = 0;

  function limitsOf(party: string): typeof ALONE {
    return [...recent.keys()].some((other) => other !== party) ? IN_COMPANY : ALONE;
  }

  function windowOf(party: string): number {
    return Math.min(windows.get(party) ?? FIRST_WINDOW, limitsOf(party).widest);
  }

  function startWaiting(party: string, queue: Queue): void {
    if (queue.givingWay > 0 || queue.overdue >= MOST_OVERDUE) return;
    for (const start of queue.waiting.splice(0, windowOf(party) - queue.atWork)) start();
    if (queue.atWork + queue.overdue === 0) queues.delete(party);
  }

  async function giveWay(queue: Queue, longestMs: number): Promise<void> {
    const until = performance.now() + longestMs;
    queue.givingWay++;
    // Requests that arrived during the turn have yet to be read.
    await nextTurnOfLoop();
    await nextTurnOfLoop();
    while (allAtWork > queue.atWork && performance.now() < until) await sleep(2);
    queue.givingWay--;
  }

  async function finish(party: string, queue: Queue, tookMs: number): Promise<void> {
    if (tookMs > limitsOf(party).slowMs) windows.set(party, Math.max(1, Math.floor(windowOf(party) / 2)));
    else windows.set(party, windowOf(party) + (queue.waiting.length > 0 ? 1 : 0));
    queue.atWork--;
    allAtWork--;
    if (tookMs > HEAVY_MS) await giveWay(queue, Math.min(tookMs, LONGEST_GIVING_WAY_MS));
    startWaiting(party, queue);
  }

  function begin(party: string, queue: Queue): () => void {
    const beganAt = performance.now();
    let isOverdue = false;
    recent.set(party, true);
    queue.atWork++;
    allAtWork++;
    const timer = setTimeout(() => {
      isOverdue = true;
      queue.overdue++;
      void finish(party, queue, LONGEST_TURN_MS);
    }, LONGEST_TURN_MS).unref();
    return () => {
      clearTimeout(timer);
      if (!isOverdue) return void finish(party, queue, performance.now() - beganAt);
      queue.overdue--;
      startWaiting(party, queue);
    };
  }

  return {
    take: (party) =>
      new Promise((resolve) => {
        const queue = queues.get(party) ?? { atWork: 0, overdue: 0, givingWay: 0, waiting: [] };
        queues.set(party, queue);
        queue.waiting.push(() => resolve(begin(party, queue)));
        startWaiting(party, queue);
      }),
  };
}
