import type { Migration } from "@lacewing/service";
import { Attachments } from "./attachments/attachment-model.ts";
import { Bugs } from "./bugs/bug-model.ts";
import { Options, Products } from "./catalog/catalog-models.ts";
import { storeShippedCatalog } from "./catalog/shipped-catalog.ts";
import { CommentVersions } from "./comments/comment-versions.ts";
import { Requests } from "./editing/repeated-requests.ts";
import { Entries } from "./history/entry-model.ts";
import { createImportIndexes } from "./import/import-indexes.ts";
import { storeShippedRules } from "./rules/rule-model.ts";
import { createSearchIndexes } from "./search/search-indexes.ts";
import { Votes } from "./votes/vote-model.ts";

export const migrations: Migration[] = [
  {
    version: 1,
    name: "index bugs and what belongs to them",
    async up(db) {
      await Products(db).collection.createIndexes([{ key: { key: 1 }, unique: true }]);
      await Options(db).collection.createIndexes([{ key: { field: 1, product: 1 } }]);
      await Bugs(db).collection.createIndexes([{ key: { references: 1 }, unique: true }]);
      await Entries(db).collection.createIndexes([{ key: { bug: 1, sequence: 1 }, unique: true }]);
      await Attachments(db).collection.createIndexes([{ key: { bug: 1, _id: 1 } }]);
      await CommentVersions(db).collection.createIndexes([{ key: { comment: 1, createdAt: -1 } }]);
      await Votes(db).collection.createIndexes([{ key: { bug: 1, person: 1 }, unique: true }]);
      await Requests(db).collection.createIndexes([{ key: { expiresAt: 1 }, expireAfterSeconds: 0 }]);
      await createSearchIndexes(db);
      await createImportIndexes(db);
    },
  },
  {
    version: 2,
    name: "add the default workflow, values and rules",
    async up(db) {
      await storeShippedCatalog(db);
      await storeShippedRules(db);
    },
  },
  {
    version: 3,
    name: "index imported bugs by their summary at the source",
    async up(db) {
      await db.collection("origins").createIndex({ "imported.summary": 1 });
    },
  },
  {
    version: 4,
    name: "index the files that are held for forms",
    async up(db) {
      await db
        .collection("heldFiles")
        .createIndexes([
          { key: { key: 1 }, unique: true },
          { key: { owner: 1, attached: 1, expiresAt: -1 } },
          { key: { expiresAt: 1 } },
        ]);
    },
  },
  {
    version: 5,
    name: "index duplicates by their original",
    async up(db) {
      const partialFilterExpression = { duplicateOf: { $gt: 0 } };
      await db.collection("bugs").createIndex({ duplicateOf: 1 }, { partialFilterExpression });
    },
  },
];
