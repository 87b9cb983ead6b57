import type { Migration } from "../storage/migrations.ts";
import { Outbox } from "./outbox.ts";

/** For the collections that every service has. They are numbered apart from each service's own. */
export const eventMigrations: Migration[] = [
  {
    version: 1,
    name: "index the outbox",
    async up(db) {
      await Outbox(db).collection.createIndexes([
        { key: { position: 1 }, unique: true, sparse: true },
        { key: { time: 1, _id: 1 }, partialFilterExpression: { pending: true } },
      ]);
    },
  },
];
