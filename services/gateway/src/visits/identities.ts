import { events, type OutputOf, ops } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import { LRUCache } from "lru-cache";

export type SignedIn = OutputOf<typeof ops.identify>;
export type Identify = (secret: string) => Promise<SignedIn>;

/** Asks auth who holds a session token or key, and keeps the answer until it is stale or an event outdates it. */
export function createIdentify(bus: Bus): Identify {
  const known = new LRUCache<string, SignedIn>({ max: 10_000 });
  let changes = 0;

  function forget(isOutdated: (identity: SignedIn) => boolean): void {
    changes++;
    for (const [secret, identity] of [...known.entries()]) if (isOutdated(identity)) known.delete(secret);
  }
  bus.watch([events.personChanged, events.sessionEnded, events.keyChanged], ({ subject }) =>
    forget(({ caller }) => caller.id === subject),
  );
  bus.watch([events.groupChanged], () => forget(() => true));
  bus.onReconnect(() => forget(() => true));

  return async (secret) => {
    const held = known.get(secret);
    if (held && held.freshUntil > Date.now()) return held;
    const changesBefore = changes;
    const identity = await bus.client.call(ops.identify, { secret });
    // An event that came while auth was answering may be newer than the answer.
    if (changes === changesBefore) known.set(secret, identity);
    return identity;
  };
}
