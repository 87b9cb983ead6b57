import { hasRight, type Viewer } from "@lacewing/access";
import { type Field, type FieldView, notFound } from "@lacewing/contracts";
import { nameValues } from "../catalog/stored-texts.ts";
import { knowsOf } from "../products/product-handlers.ts";

function knownProducts({ caller, catalog }: Viewer, ids: string[]): string[] {
  return catalog.products.filter((each) => ids.includes(each.id) && knowsOf(caller, each)).map(({ key }) => key);
}

/** A custom field of products that someone does not know of is as unknown as they are. */
export function knowsField(viewer: Viewer, field: Field): boolean {
  if (!field.custom || hasRight(viewer.caller, "settings")) return true;
  const enabledIn = field.products ?? viewer.catalog.products.map(({ id }) => id);
  return !field.retired && knownProducts(viewer, enabledIn).length > 0;
}

export function getKnownField(viewer: Viewer, name: string): Field {
  const field = viewer.catalog.findField(name);
  if (!field || !knowsField(viewer, field)) throw notFound("unknownField", { value: name });
  return field;
}

export function presentField(viewer: Viewer, { order: _, pastNames: _past, ...field }: Field): FieldView {
  const { catalog } = viewer;
  const other = field.shownWhen && catalog.field(field.shownWhen.field);
  const known = field.shownWhen?.values.filter((id) => {
    const product = catalog.option(id)?.product;
    return !product || knownProducts(viewer, [product]).length > 0;
  });
  return {
    ...field,
    products: field.products && knownProducts(viewer, field.products),
    shownWhen:
      other && knowsField(viewer, other) ? { field: other.name, values: nameValues(viewer, known ?? []) } : null,
  };
}
