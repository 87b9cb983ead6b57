import { events, type Identity, ops } from "@lacewing/contracts";
import type { Bus } from "@lacewing/service";
import { LRUCache } from "lru-cache";
import { unlessHidden } from "../unless-hidden.ts";

/** Gives a token to read as a person, or undefined if they cannot act. It is kept as the gateway keeps a session's. */
export function cachedIdentities(bus: Bus): (person: string) => Promise<Identity | undefined> {
  const known = new LRUCache<string, Identity>({ max: 5_000 });
  let changes = 0;
  function forget(): void {
    changes++;
    known.clear();
  }
  bus.watch([events.personChanged, events.groupChanged, events.preferenceDefaultsChanged], forget);
  bus.onReconnect(forget);

  return async (person) => {
    const held = known.get(person);
    if (held && held.freshUntil > Date.now()) return held;
    const changesBefore = changes;
    const identity = await unlessHidden(bus.client.call(ops.actFor, { person }));
    // An event that came while auth was answering may be newer than the answer.
    if (changes === changesBefore) known.set(person, identity);
    return identity;
  };
}
