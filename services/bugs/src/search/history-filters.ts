import type { Filter, Viewer } from "@lacewing/access";
import type { Field } from "@lacewing/contracts";
import { findLinks } from "../bugs/find-bug.ts";
import { Entries } from "../history/entry-model.ts";
import { linksOfEntries, presentChanges } from "../history/present-entries.ts";
import type { IdLists } from "./id-lists.ts";
import { inBatches } from "./in-batches.ts";
import { eitherOf } from "./insiders.ts";

const bugsOf = (lists: IdLists, filter: Filter): Promise<number[]> => lists.bugs(Entries(lists.db).collection, filter);

/** A change of such a field can consist of nothing but bugs, products or a field that the viewer may not see. */
function canHide({ type, perProduct, products }: Field): boolean {
  return perProduct || products !== null || type === "product" || type === "bug" || type === "bugs";
}

/** The bugs whose history, as the viewer gets it, shows a change of one of these fields in a matching entry. */
async function bugsChanged(lists: IdLists, viewer: Viewer, fields: Field[], filter: Filter): Promise<number[]> {
  const [delicate, plain] = [true, false].map((hides) =>
    fields.flatMap((field) => (canHide(field) === hides ? field.id : [])),
  );
  const { db } = lists;
  const bugs = new Set(await bugsOf(lists, { ...filter, "changes.field": { $in: plain } }));
  const doubtful = Entries(db)
    .find(lists.within("bug", { ...filter, "changes.field": { $in: delicate } }), { bug: 1, changes: 1 })
    .lean();
  for await (const entries of inBatches(doubtful.cursor(), 1_000)) {
    const links = await findLinks(db, viewer, linksOfEntries(viewer.catalog, entries));
    for (const { bug, changes } of entries) {
      const wanted = changes.filter(({ field }) => delicate?.includes(field));
      if (bugs.has(bug) || presentChanges(viewer, links, wanted).length === 0) continue;
      lists.add(1);
      bugs.add(bug);
    }
  }
  return [...bugs];
}

/** The values are ones that the viewer could name, so each change away from them is one that they see. */
export async function wasFilter(lists: IdLists, field: Field, values: string[]): Promise<Filter> {
  return { _id: { $in: await bugsOf(lists, { changes: { $elemMatch: { field: field.id, from: { $in: values } } } }) } };
}

export async function changedFilter(lists: IdLists, viewer: Viewer, fields: Field[]): Promise<Filter> {
  return { _id: { $in: await bugsChanged(lists, viewer, fields, {}) } };
}

/** What these people did after the filing: comments alone, or with `anything` also edits and attachments. */
export async function authorFilter(
  lists: IdLists,
  viewer: Viewer,
  people: string[],
  anything: boolean,
): Promise<Filter> {
  const theirs = { author: { $in: people }, sequence: { $gt: 0 } };
  const marked = (mark: boolean): Filter => ({
    $or: [{ "comment.private": mark }, ...(anything ? [{ attachment: { $ne: null }, private: mark }] : [])],
  });
  const own = { ...marked(true), author: viewer.caller.id };
  const [open, inside, edited] = await Promise.all([
    bugsOf(lists, { ...theirs, $or: [marked(false), own] }),
    bugsOf(lists, { ...theirs, ...marked(true) }),
    anything ? bugsChanged(lists, viewer, viewer.catalog.fields, theirs) : [],
  ]);
  return eitherOf(viewer, [...new Set([...open, ...edited])], inside);
}
