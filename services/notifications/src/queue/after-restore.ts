import { type Database, type RestoreMark, skipEvents } from "@lacewing/service";
import { WebhookDeliveries, Webhooks } from "../webhooks/webhook-model.ts";
import { Deliveries, DIGEST } from "./delivery-model.ts";

export const WAITING_AT_BACKUP = "It was waiting when the backup was made, and may have been sent since";

/** What was still to be sent at the time of a backup has most likely gone out. An administrator can send it again. */
export async function sendNothingOld(db: Database, heads: RestoreMark["heads"]): Promise<void> {
  for (const [consumer, source] of [
    ["invitations", "auth"],
    ["reports", "reports"],
    ["mail", "bugs"],
  ] as const) {
    await skipEvents(db, consumer, heads[source]);
  }
  const givenUp = {
    $set: { state: "failed", error: WAITING_AT_BACKUP, expiresAt: new Date(Date.now() + 30 * 86_400_000) },
    $unset: { open: 1 },
  };
  await Deliveries(db).updateMany(
    { state: "waiting", $or: [{ batch: { $ne: DIGEST } }, { dueAt: { $lte: new Date() } }] },
    givenUp,
  );
  await WebhookDeliveries(db).updateMany({ state: "waiting" }, givenUp);
  await Webhooks(db).updateMany({ active: true }, { $max: { cursor: heads.bugs ?? 0 } });
}
