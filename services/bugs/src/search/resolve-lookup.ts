import { type Filter, type Viewer, visibleBugs } from "@lacewing/access";
import { type Field, pathOf } from "@lacewing/contracts";
import { type Lookup, searchKeys } from "@lacewing/query";
import type { Database } from "@lacewing/service";
import { Attachments } from "../attachments/attachment-model.ts";
import { Bugs } from "../bugs/bug-model.ts";
import { referenceFilter } from "../bugs/find-bug.ts";
import { authorFilter, changedFilter, wasFilter } from "./history-filters.ts";
import { eitherOf } from "./insiders.ts";
import { wordFilter } from "./words/word-filter.ts";

/** A long phrase is narrowed down enough by this many of its words. Its text is compared afterwards. */
const MOST_KEYS = 8;

async function textFilter(db: Database, viewer: Viewer, text: string): Promise<Filter> {
  const keys = [...new Set(searchKeys(text))].sort((a, b) => b.length - a.length).slice(0, MOST_KEYS);
  return { $and: await Promise.all(keys.map((key) => wordFilter(db, viewer, key))) };
}

/** A link to a bug that the viewer may not see is no link. */
async function linkFilter(db: Database, viewer: Viewer, field: Field, references: string[] | null): Promise<Filter> {
  const [bugs, path] = [Bugs(db).collection, pathOf(field)];
  const targets: Filter = references
    ? { $or: references.map(referenceFilter) }
    : { _id: { $in: await bugs.distinct(path, { [path]: { $gt: 0 } }) } };
  return {
    [path]: { $in: await bugs.distinct("_id", { $and: [targets, visibleBugs(viewer.caller, viewer.catalog)] }) },
  };
}

async function attachmentFilter(db: Database, viewer: Viewer): Promise<Filter> {
  const [own, inside] = await Promise.all([
    Attachments(db).distinct("bug", { private: true, author: viewer.caller.id }),
    Attachments(db).distinct("bug", { private: true }),
  ]);
  return { $or: [{ attachmentCount: { $gt: 0 } }, eitherOf(viewer, own, inside)] };
}

/** For a phrase, this gives the bugs that have its words in any order. */
export function resolveLookup(db: Database, viewer: Viewer, lookup: Lookup): Promise<Filter> {
  switch (lookup.kind) {
    case "text":
      return textFilter(db, viewer, lookup.text);
    case "was":
      return wasFilter(db, lookup.field, lookup.values);
    case "changed":
      return changedFilter(db, viewer, lookup.fields);
    case "changedBy":
    case "commenter":
      return authorFilter(db, viewer, lookup.people, lookup.kind === "changedBy");
    case "link":
      return linkFilter(db, viewer, lookup.field, lookup.references);
    case "attachment":
      return attachmentFilter(db, viewer);
  }
}
