import type { Webhook, WebhookDelivery } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";

export interface StoredWebhook extends Omit<Webhook, "id"> {
  _id: string;
  secret: string;
  /** When `q` was written, which says what its names mean. Release 0.1 did not note it. */
  savedAt?: string;
  /** The position of the last event that was looked at for it. */
  cursor: number;
  /** Until then an instance is working on it. */
  heldUntil: Date;
}

export const Webhooks = defineModel<StoredWebhook>("webhooks", { _id: String }, { strict: false });

/** It holds no event: that is read, as the webhook's owner, when it is sent. */
export interface StoredDelivery extends Omit<WebhookDelivery, "id"> {
  _id: string;
  webhook: string;
  /** Whose view it was picked from. */
  owner: string;
  dueAt: Date;
  expiresAt?: Date;
}

export const WebhookDeliveries = defineModel<StoredDelivery>("webhookDeliveries", { _id: String }, { strict: false });
