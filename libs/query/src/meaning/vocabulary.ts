import { canSeeProduct, type Viewer, visibleProducts } from "@lacewing/access";
import { type Field, nameKey, type Option, type Product } from "@lacewing/contracts";

/** Who asks, and when: relative dates count from `now`. */
export interface QueryContext extends Viewer {
  now: Date;
}

type Reader = Pick<Viewer, "caller" | "catalog">;

/** The names before a colon that are no field. */
export const specialNames = [
  "is",
  "has",
  "no",
  "id",
  "changed",
  "changedby",
  "commenter",
  "requestee",
  "openon",
  "sort",
];
/** What follows `is:`. */
export const states = ["open", "closed", "private", "public"];
/** What follows `has:` and `no:`, besides fields. */
export const belongings = ["attachment", "comment"];

/** The first for each field is how queries are written. */
const shortNames = new Map([
  ["created", "createdAt"],
  ["updated", "updatedAt"],
  ["closed", "closedAt"],
  ["keyword", "keywords"],
  ["flag", "flags"],
  ["group", "groups"],
  ["qa", "qaContact"],
]);

export function queryNameOf(field: Field): string {
  return field.computed && field.type === "dateTime" ? field.name.replace(/At$/, "") : field.name;
}

/** A field that only hidden products have does not exist for the reader. */
export function searchableFields({ caller, catalog }: Reader): Field[] {
  return catalog.fields.filter(
    ({ retired, products }) => !retired && (products?.some((id) => canSeeProduct(caller, catalog.product(id))) ?? true),
  );
}

export function findSearchableField(reader: Reader, name: string): Field | undefined {
  return findFieldNamed(searchableFields(reader), name);
}

export function findFieldNamed(fields: Field[], name: string): Field | undefined {
  const wanted = nameKey(name);
  return (
    fields.find((field) => nameKey(field.name) === wanted) ??
    fields.find((field) => field.formerNames.some((former) => nameKey(former) === wanted)) ??
    fields.find((field) => field.id === shortNames.get(wanted))
  );
}

/** By key, or else by name. */
export function findVisibleProduct({ caller, catalog }: Reader, name: string): Product | undefined {
  const products = visibleProducts(caller, catalog);
  return (
    products.find((each) => nameKey(each.key) === nameKey(name)) ??
    products.find((each) => nameKey(each.name) === nameKey(name))
  );
}

function isVisible({ caller, catalog }: Reader, option: Option): boolean {
  return option.product === null || canSeeProduct(caller, catalog.product(option.product));
}

/** In the site's order. */
export function visibleOptions(reader: Reader, field: Field): Option[] {
  return reader.catalog.optionsOf(field.id).filter((option) => isVisible(reader, option));
}

export function findVisibleOptions(reader: Reader, field: Field, name: string): Option[] {
  return reader.catalog.findOptions(field.id, name).filter((option) => isVisible(reader, option));
}
