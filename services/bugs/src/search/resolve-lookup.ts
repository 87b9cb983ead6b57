import { type Filter, type Viewer, visibleBugs } from "@lacewing/access";
import { type Field, pathOf } from "@lacewing/contracts";
import { type Lookup, searchKeys } from "@lacewing/query";
import { Attachments } from "../attachments/attachment-model.ts";
import { Bugs } from "../bugs/bug-model.ts";
import { referenceFilter } from "../bugs/find-bug.ts";
import { authorFilter, changedFilter, wasFilter } from "./history-filters.ts";
import type { IdLists } from "./id-lists.ts";
import { eitherOf } from "./insiders.ts";
import { wordFilter } from "./words/word-filter.ts";

/** A long phrase is narrowed down enough by this many of its words. Its text is compared afterwards. */
export const MOST_KEYS = 8;

async function textFilter(lists: IdLists, viewer: Viewer, text: string): Promise<Filter> {
  const keys = [...new Set(searchKeys(text))].sort((a, b) => b.length - a.length).slice(0, MOST_KEYS);
  return { $and: await Promise.all(keys.map((key) => wordFilter(lists, viewer, key))) };
}

/** A link to a bug that the viewer may not see is no link. */
async function linkFilter(lists: IdLists, viewer: Viewer, field: Field, references: string[] | null): Promise<Filter> {
  const [bugs, path] = [Bugs(lists.db).collection, pathOf(field)];
  const targets: Filter = references
    ? { $or: references.map(referenceFilter) }
    : { _id: { $in: await lists.values(bugs, path, lists.within("_id", { [path]: { $gt: 0 } })) } };
  return {
    [path]: { $in: await lists.values(bugs, "_id", { $and: [targets, visibleBugs(viewer.caller, viewer.catalog)] }) },
  };
}

async function attachmentFilter(lists: IdLists, viewer: Viewer): Promise<Filter> {
  const attachments = Attachments(lists.db).collection;
  const [own, inside] = await Promise.all([
    lists.bugs(attachments, { private: true, author: viewer.caller.id }),
    lists.bugs(attachments, { private: true }),
  ]);
  return { $or: [{ attachmentCount: { $gt: 0 } }, eitherOf(viewer, own, inside)] };
}

/** For a phrase, this gives the bugs that have its words in any order. */
export function resolveLookup(lists: IdLists, viewer: Viewer, lookup: Lookup): Promise<Filter> {
  switch (lookup.kind) {
    case "text":
      return textFilter(lists, viewer, lookup.text);
    case "was":
      return wasFilter(lists, lookup.field, lookup.values);
    case "changed":
      return changedFilter(lists, viewer, lookup.fields);
    case "changedBy":
    case "commenter":
      return authorFilter(lists, viewer, lookup.people, lookup.kind === "changedBy");
    case "link":
      return linkFilter(lists, viewer, lookup.field, lookup.references);
    case "attachment":
      return attachmentFilter(lists, viewer);
  }
}
