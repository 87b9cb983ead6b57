import {
  applies,
  type BugRecord,
  type BugView,
  bugsIn,
  type Caller,
  type Catalog,
  type Directory,
  type Field,
  type Flag,
  type LinkedBug,
  readField,
  type ShownValue,
  type StoredItem,
  type StoredValue,
} from "@lacewing/contracts";
import { linksBehindRevision, revisionFor } from "./revisions.ts";
import { canSeeField, canSeeProduct } from "./standing.ts";

/** One person's view of the site: all that it takes to turn ids into names and leave out what they may not see. */
export interface Viewer {
  caller: Caller;
  catalog: Catalog;
  directory: Directory;
}

/**
 * The linked bugs that the viewer may see, by number; a link to any other is left out.
 * Null stands for a bug that is not on this site: an imported link can lead to one that did not come along.
 */
export type VisibleLinks = ReadonlyMap<number, LinkedBug | null>;

export function loginOf({ caller, directory }: Viewer, personId: string): string {
  return directory.seenBy(caller).person(personId)?.login ?? personId;
}

export function presentFlag(viewer: Viewer, flag: Flag): string {
  const requestee = flag.requestee ? `(${loginOf(viewer, flag.requestee)})` : "";
  return `${viewer.catalog.option(flag.type)?.name ?? flag.type}${flag.status}${requestee}`;
}

function presentItem(viewer: Viewer, links: VisibleLinks, field: Field, item: StoredItem): string | number | null {
  const { caller, catalog, directory } = viewer;
  if (typeof item === "object") return presentFlag(viewer, item);
  if (typeof item === "number") return field.type === "number" || links.has(item) ? item : null;
  switch (field.type) {
    case "choice":
    case "multiChoice": {
      const option = catalog.option(item);
      // The history of a moved bug holds values of its former product.
      if (option?.product && !canSeeProduct(caller, catalog.product(option.product))) return null;
      return option?.name ?? null;
    }
    case "product": {
      const product = catalog.product(item);
      return canSeeProduct(caller, product) ? product.key : null;
    }
    case "person":
    case "people":
      return loginOf(viewer, item);
    case "groups":
      return directory.group(item)?.name ?? item;
    default:
      return item;
  }
}

export function presentValue(viewer: Viewer, links: VisibleLinks, field: Field, value: StoredValue): ShownValue {
  // A moved bug, and its history, keep the values of fields that only its former product has.
  if (!canSeeField(viewer.caller, viewer.catalog, field)) return Array.isArray(value) ? [] : null;
  if (value === null || typeof value === "boolean") return value;
  if (!Array.isArray(value)) return presentItem(viewer, links, field, value);
  if (value.length === 0) return [];
  return value.map((item) => presentItem(viewer, links, field, item)).filter((item) => item !== null);
}

/** The numbers of all bugs that a bug's fields refer to. */
export function linksOf(catalog: Pick<Catalog, "fields">, bug: BugRecord): number[] {
  const numbers: number[] = [];
  for (const field of catalog.fields)
    if (field.type === "bug" || field.type === "bugs") numbers.push(...bugsIn(field, readField(bug, field)));
  return numbers;
}

/** The bugs to look up before presenting this one. */
export function linksToPresent(catalog: Pick<Catalog, "fields">, bug: BugRecord): number[] {
  return [...linksOf(catalog, bug), ...linksBehindRevision(bug)];
}

export function presentLink(
  catalog: Catalog,
  bug: Pick<BugRecord, "id" | "key" | "product" | "summary" | "status"> & { resolution?: string | null },
): LinkedBug {
  return {
    id: bug.id,
    key: bug.key,
    product: catalog.product(bug.product)?.key ?? "",
    summary: bug.summary,
    status: catalog.option(bug.status)?.name ?? "",
    resolution: catalog.option(bug.resolution ?? null)?.name ?? null,
    open: catalog.isOpen(bug.status),
  };
}

/** Former keys name their products, which the viewer may not know of. */
export function visibleFormerKeys({ caller, catalog }: Viewer, bug: BugRecord): string[] {
  return bug.formerKeys.filter((key) => {
    const product = catalog.findProduct(key.slice(0, key.lastIndexOf("-")));
    return !product || canSeeProduct(caller, product);
  });
}

/** What a view has besides its fields. */
export const viewBasics = ["id", "key", "formerKeys", "revision", "open", "commentCount", "attachmentCount"];

/**
 * Gives bugs that the viewer may see, with names in place of ids. With `only`, their views have no other fields.
 * Each starts as a copy of one blank view: an object that gets dozens of properties one by one is many times slower.
 */
export function bugPresenter(
  viewer: Viewer,
  links: VisibleLinks,
  only = viewer.catalog.fields,
): (bug: BugRecord) => BugView {
  const { catalog } = viewer;
  const blank = blanks.get(only) ?? blankView(only);
  blanks.set(only, blank);
  return (bug) => {
    const view: Record<string, unknown> = { ...blank };
    const fields: BugView["fields"] = {};
    view.id = bug.id;
    view.key = bug.key;
    view.formerKeys = visibleFormerKeys(viewer, bug);
    view.revision = revisionFor(viewer.caller, links, bug);
    view.open = catalog.isOpen(bug.status);
    view.commentCount = bug.commentCount;
    view.attachmentCount = bug.attachmentCount;
    view.fields = fields;
    for (const field of only) {
      if (!field.custom) view[field.name] = presentValue(viewer, links, field, readField(bug, field));
      else if (hasField(catalog, bug, field))
        fields[field.name] = presentValue(viewer, links, field, readField(bug, field));
    }
    return view as BugView;
  };
}

const blanks = new WeakMap<Field[], object>();

function blankView(fields: Field[]): object {
  const names = [...viewBasics, ...fields.flatMap(({ custom, name }) => (custom ? [] : name)), "fields"];
  return JSON.parse(`{${names.map((name) => `"${name}":null`)}}`);
}

export const presentBug = (viewer: Viewer, links: VisibleLinks, bug: BugRecord): BugView =>
  bugPresenter(viewer, links)(bug);

/** Whether a bug has this field now: it is in use, enabled for the product, and its condition holds. */
export function hasField(catalog: Catalog, bug: BugRecord, field: Field): boolean {
  return (
    !field.retired && (field.products?.includes(bug.product) ?? true) && applies(field, bug, (id) => catalog.field(id))
  );
}

export function shownValueOf(bug: BugView, field: Field): ShownValue {
  return (field.custom ? bug.fields[field.name] : bug[field.name as Exclude<keyof BugView, "fields">]) ?? null;
}
