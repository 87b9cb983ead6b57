import type { Migration } from "@lacewing/service";
import { Copies } from "./copy/copy-model.ts";
import { recount, tallies } from "./copy/tallies.ts";
import { SavedReports } from "./saved/schedule.ts";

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
  {
    version: 2,
    name: "index counts and saved reports",
    async up(db) {
      await Copies(db).collection.createIndexes([
        // The usual counts are answered from this alone.
        {
          key: {
            restricted: 1,
            product: 1,
            status: 1,
            priority: 1,
            severity: 1,
            assignee: 1,
            component: 1,
            milestone: 1,
          },
        },
      ]);
      await SavedReports(db).collection.createIndexes([{ key: { owner: 1 } }, { key: { nextAt: 1 } }]);
    },
  },
  {
    version: 3,
    name: "tally the copy",
    async up(db) {
      await tallies(db).createIndex({ product: 1 });
      await recount(db);
    },
  },
];
