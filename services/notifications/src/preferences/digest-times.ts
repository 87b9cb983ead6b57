import { events } from "@lacewing/contracts";
import { type Repeating, repeat } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { DIGEST, deliveryCollection } from "../queue/delivery-model.ts";
import { nextDigestTime } from "./wanted.ts";

/** A digest that is due within this time, or is overdue, is on its way. Moving it would hold it back for a day. */
const LEAVING_MS = 5_000;

async function moveDigests(needs: Needs): Promise<void> {
  const queue = deliveryCollection(needs.db);
  const gathering = { batch: DIGEST, open: true, dueAt: { $gt: new Date(Date.now() + LEAVING_MS) } } as const;
  const digests = await queue.find(gathering, { projection: { person: 1, dueAt: 1 } }).toArray();
  if (digests.length === 0) return;

  const [directory, preferencesOf] = await Promise.all([needs.directory(), needs.preferencesOf()]);
  const now = new Date();
  // Working out a time is slow, and most people share theirs.
  const times = new Map<string, Date>();
  function dueTimeOf(person: string): Date {
    const preferences = { ...preferencesOf(person), timeZone: directory.timeZoneOf(person) };
    if (!preferences.digest) return now;
    const key = `${preferences.digestHour} ${preferences.timeZone}`;
    const time = times.get(key) ?? nextDigestTime(preferences, now);
    times.set(key, time);
    return time;
  }
  const moves = digests
    .filter(({ person, dueAt }) => dueTimeOf(person).getTime() !== dueAt.getTime())
    .map(({ _id, person, dueAt }) => ({
      updateOne: { filter: { _id, dueAt }, update: { $set: { dueAt: dueTimeOf(person) } } },
    }));
  if (moves.length === 0) return;
  await queue.bulkWrite(moves);
  needs.wakeSender();
}

/**
 * Keeps each digest that is gathering due at its reader's hour, in the zone that they are in. It compares instead of
 * following events, so it also makes up for what changed while the service was down.
 */
export function keepDigestsOnTime(needs: Needs): Repeating {
  const options = {
    name: "Timing digests",
    log: needs.log,
    everyMs: 60_000,
    gatherMs: 20,
    busyMs: 250,
    retryMs: 2_000,
  };
  const timing = repeat(options, () => moveDigests(needs));
  needs.bus.watch([events.personChanged, events.preferenceDefaultsChanged, events.mailPreferencesChanged], timing.wake);
  return timing;
}
