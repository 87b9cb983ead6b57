import type { Database } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { Bugs } from "../bugs/bug-model.ts";
import { Entries } from "../history/entry-model.ts";
import { byName, SavedSearches } from "./saved/saved-search-model.ts";
import { termIndex } from "./similar/read-postings.ts";
import { Overflows } from "./words/overflow-model.ts";

export async function createSearchIndexes(db: Database): Promise<void> {
  await Bugs(db).collection.createIndexes([
    // Nothing that changes often belongs in these two: each change would rewrite hundreds of entries.
    { key: { words: 1, _id: -1, restricted: 1 } },
    { key: termIndex },
    // The usual lists come out of these in order, and are counted without reading a bug.
    { key: { status: 1, _id: -1, product: 1, restricted: 1 } },
    { key: { product: 1, status: 1, _id: -1, restricted: 1 } },
    { key: { restricted: 1, status: 1 }, partialFilterExpression: { restricted: true } },
    { key: { assignee: 1, status: 1, _id: -1 } },
    { key: { reporter: 1, _id: -1 } },
    { key: { qaContact: 1, _id: -1 } },
    { key: { cc: 1, _id: -1 } },
    { key: { milestone: 1, _id: -1 } },
    { key: { "flags.requestee": 1 }, sparse: true },
    { key: { updatedAt: -1, _id: -1 } },
    { key: { status: 1, updatedAt: -1, _id: -1 } },
    { key: { createdAt: -1, _id: -1 } },
  ]);
  await Entries(db).collection.createIndexes([{ key: { author: 1 } }, { key: { "changes.field": 1 }, sparse: true }]);
  await Attachments(db).collection.createIndexes([{ key: { private: 1 }, partialFilterExpression: { private: true } }]);
  await Overflows(db).collection.createIndexes([{ key: { words: 1, bug: 1 } }, { key: { bug: 1, stamp: 1 } }]);
  await SavedSearches(db).collection.createIndexes([
    { key: { owner: 1, name: 1 }, unique: true, collation: byName },
    { key: { owner: 1 } },
    { key: { group: 1 } },
  ]);
}
