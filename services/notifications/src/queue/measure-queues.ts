import type { Reading } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { WebhookDeliveries } from "../webhooks/webhook-model.ts";
import { Deliveries } from "./delivery-model.ts";
import { readStalls } from "./stalls.ts";

export async function measureQueues(db: Database): Promise<Reading[]> {
  const [mail, webhooks] = [Deliveries(db).collection, WebhookDeliveries(db).collection];
  // A digest that is not due yet is not held up.
  const heldUp = { state: "waiting", $or: [{ dueAt: { $lte: new Date() } }, { attempts: { $gt: 0 } }] };
  const counting = Object.entries({ mail, webhooks }).map(
    async ([of, queue]): Promise<Reading[]> => [
      { name: "queue_waiting", of, value: await queue.countDocuments(heldUp) },
      { name: "queue_failed", of, value: await queue.countDocuments({ state: "failed" }) },
    ],
  );
  const [counts, stalls] = await Promise.all([Promise.all(counting), readStalls(db)]);
  return [...counts.flat(), { name: "queue_stalled", of: "mail", value: stalls?.count ?? 0 }];
}
