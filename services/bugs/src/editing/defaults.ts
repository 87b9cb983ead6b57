import {
  type BugRecord,
  type Catalog,
  type Field,
  hasOptions,
  holdsList,
  readField,
  type StoredValue,
  withField,
} from "@lacewing/contracts";

/** The options marked as default. A product with one open component needs no mark. */
export function defaultOf(catalog: Catalog, field: Field, product: string): StoredValue {
  const usable = catalog.optionsOf(field.id, product).filter(({ retired }) => !retired);
  const marked = usable.filter(({ isDefault }) => isDefault).map(({ id }) => id);
  if (holdsList(field)) return marked;
  const only = field.id === "component" && usable.length === 1 ? usable[0]?.id : undefined;
  return marked[0] ?? only ?? null;
}

export function withDefaults(catalog: Catalog, blank: BugRecord): BugRecord {
  let bug = blank;
  for (const field of catalog.fieldsOf(blank.product)) {
    if (hasOptions(field) && field.type !== "flags" && field.id !== "resolution") {
      bug = withField(bug, field, defaultOf(catalog, field, bug.product));
    } else if (field.type === "boolean" && field.required && !field.shownWhen) {
      bug = withField(bug, field, false);
    }
  }
  return bug;
}

/** The bug in another product, with that product's component, version and milestone of the same name or by default. */
export function movedTo(catalog: Catalog, from: BugRecord, product: string): BugRecord {
  return catalog.fields
    .filter((field) => field.perProduct)
    .reduce(
      (bug, field) => {
        const name = catalog.option(String(readField(from, field)))?.name;
        const namesake = name
          ? catalog.findOptions(field.id, name, product).find(({ retired }) => !retired)
          : undefined;
        return withField(bug, field, namesake?.id ?? defaultOf(catalog, field, product));
      },
      { ...from, product },
    );
}
