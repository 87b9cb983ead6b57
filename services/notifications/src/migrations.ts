import type { Migration } from "@lacewing/service";
import { ProductAddresses } from "./incoming/addresses.ts";
import { Receipts } from "./incoming/receipt-model.ts";
import { Deliveries } from "./queue/delivery-model.ts";
import { Watches } from "./watching/watch-model.ts";
import { WebhookDeliveries } from "./webhooks/webhook-model.ts";

export const migrations: Migration[] = [
  {
    version: 1,
    name: "index deliveries and watches",
    async up(db) {
      await Deliveries(db).collection.createIndexes([
        { key: { state: 1, _id: 1 } },
        { key: { batch: 1, person: 1 }, unique: true, partialFilterExpression: { open: true } },
        { key: { "items.event": 1, person: 1 }, unique: true, partialFilterExpression: { batch: { $exists: true } } },
        { key: { expiresAt: 1 }, expireAfterSeconds: 0 },
      ]);
      await Watches(db).collection.createIndexes([
        { key: { target: 1, kind: 1, person: 1 }, unique: true },
        { key: { person: 1, references: 1 } },
      ]);
    },
  },
  {
    version: 2,
    name: "index incoming mail",
    async up(db) {
      await Receipts(db).collection.createIndexes([
        { key: { at: -1 } },
        { key: { expiresAt: 1 }, expireAfterSeconds: 0 },
      ]);
      await ProductAddresses(db).collection.createIndexes([{ key: { address: 1 }, unique: true }]);
    },
  },
  {
    version: 3,
    name: "index the deliveries of webhooks",
    async up(db) {
      await WebhookDeliveries(db).collection.createIndexes([
        { key: { webhook: 1, position: -1 }, unique: true },
        { key: { state: 1, webhook: 1, dueAt: 1 } },
        { key: { expiresAt: 1 }, expireAfterSeconds: 0 },
      ]);
    },
  },
];
