import type { Migration } from "@lacewing/service";
import { Copies } from "./copy/copy-model.ts";

export const migrations: Migration[] = [
  {
    version: 1,
    name: "index the copy of the bugs",
    async up(db) {
      await Copies(db).collection.createIndexes([
        { key: { product: 1, resolution: 1, milestone: 1 } },
        { key: { textsDue: 1, product: 1 }, partialFilterExpression: { textsDue: { $gt: "" } } },
      ]);
    },
  },
];
