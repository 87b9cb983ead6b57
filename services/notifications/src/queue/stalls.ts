import type { Database } from "@lacewing/service";
import { Deliveries, type Delivery, deliveryCollection, KEEP_MS } from "./delivery-model.ts";

/** A server that is merely slow is not reported. */
const REPORTED_AFTER_MS = 2_000;

export interface Stalls {
  /** How many mails the server hangs on, at any instance. */
  count: number;
  since: string;
  /** Whether the server has taken no mail since the last of them. */
  isTotal: boolean;
}

const reportedUpTo = (): Date => new Date(Date.now() - REPORTED_AFTER_MS);

export function isStalled({ stalledSince, heldUntil }: Delivery): boolean {
  return stalledSince !== undefined && stalledSince <= reportedUpTo() && heldUntil > new Date();
}

export async function readStalls(db: Database): Promise<Stalls | null> {
  const stalled = { state: "waiting", stalledSince: { $lte: reportedUpTo() }, heldUntil: { $gt: new Date() } };
  const [found] = await deliveryCollection(db)
    .aggregate<{ count: number; first: Date; last: Date }>([
      { $match: stalled },
      { $group: { _id: null, count: { $sum: 1 }, first: { $min: "$stalledSince" }, last: { $max: "$stalledSince" } } },
    ])
    .toArray();
  if (!found) return null;
  // A mail expires a fixed time after it has left, and that time has an index.
  const leftSince = { state: "sent", expiresAt: { $gt: new Date(found.last.getTime() + KEEP_MS) } } as const;
  const another = await Deliveries(db).exists(leftSince).hint({ expiresAt: 1 });
  return { count: found.count, since: found.first.toISOString(), isTotal: !another };
}
