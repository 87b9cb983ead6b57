/** A share is a quarter of a small instance, so that no one party fills it, and a twentieth of one at the default. */
const LARGEST_SHARE = 25;

/** The requests that are open at an instance, by party. A request's `weight` is 1, or less for one that mostly idles. */
export interface Slots {
  /** False when there is no room for this party. */
  take(party: string, weight: number): boolean;
  giveBack(party: string, weight: number): void;
}

/**
 * Each party has a share of the `most` slots. It may borrow more while some are free, but what it has borrowed keeps
 * nobody from their own share. At worst, then, twice `most` requests are open.
 */
export function createSlots(most: number): Slots {
  const share = Math.min(LARGEST_SHARE, Math.ceil(most / 4));
  const held = new Map<string, number>();
  let total = 0;
  let withinShares = 0;

  function change(party: string, weight: number): void {
    const before = held.get(party) ?? 0;
    const after = before + weight;
    total += weight;
    withinShares += Math.min(after, share) - Math.min(before, share);
    if (after > 0) held.set(party, after);
    else held.delete(party);
  }

  return {
    take(party, weight) {
      const isWithinShare = (held.get(party) ?? 0) < share && withinShares < most;
      if (total >= most && !isWithinShare) return false;
      change(party, weight);
      return true;
    },
    giveBack: (party, weight) => change(party, -weight),
  };
}
