import {
  bugPresenter,
  canSeePart,
  hasField,
  linksOf,
  linksToPresent,
  presentBug,
  presentValue,
  type Viewer,
  type VisibleLinks,
} from "@lacewing/access";
import {
  type BugDetail,
  type BugRecord,
  type BugView,
  type Field,
  type LinkedBug,
  readField,
} from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { commentPart, type Entry, findFiling } from "../history/entry-model.ts";
import { findDuplicates } from "../links/find-duplicates.ts";
import type { Actor } from "../needs.ts";
import { abilitiesOn } from "../rules/abilities.ts";
import { findLinks } from "./find-bug.ts";

/** For a list of bugs that the viewer may see. */
export async function presentBugs(
  db: Database,
  viewer: Viewer,
  bugs: BugRecord[],
  fields = viewer.catalog.fields,
): Promise<BugView[]> {
  const links = await findLinks(
    db,
    viewer,
    bugs.flatMap((bug) => linksToPresent({ fields }, bug)),
  );
  return bugs.map(bugPresenter(viewer, links, fields));
}

export function presentDetail(
  actor: Actor,
  links: VisibleLinks,
  bug: BugRecord,
  filing: Entry | null,
  duplicates: LinkedBug[],
): BugDetail {
  const readable = filing && canSeePart(actor.caller, bug.product, commentPart(filing));
  const fields = actor.catalog.fields.filter((field) => !field.custom || hasField(actor.catalog, bug, field));
  return {
    ...presentBug(actor, links, bug),
    description: (readable && filing.comment?.text) || "",
    linked: [...new Set(linksOf({ fields }, bug))].flatMap((number) => links.get(number) ?? []),
    duplicates,
    can: abilitiesOn(actor, bug),
  };
}

/** `first` is the first entry of a bug that was filed just now. */
export async function readDetail(db: Database, actor: Actor, bug: BugRecord, first?: Entry): Promise<BugDetail> {
  const [links, filing, duplicates] = await Promise.all([
    findLinks(db, actor, linksToPresent(actor.catalog, bug)),
    first ?? findFiling(db, bug.id),
    first ? [] : findDuplicates(db, actor, bug.id),
  ]);
  return presentDetail(actor, links, bug, filing, duplicates);
}

/** What a bug holds in these fields, by name, whether or not they apply to it. */
export function presentValues(viewer: Viewer, links: VisibleLinks, bug: BugRecord, fields: Field[]): BugView["fields"] {
  return Object.fromEntries(
    fields.map((field) => [field.name, presentValue(viewer, links, field, readField(bug, field))]),
  );
}
