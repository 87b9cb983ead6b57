import { canEditComponents, hasRight, loginOf, type Viewer } from "@lacewing/access";
import { type Field, hasOptions, invalid, notFound, type Option, type OptionView, refused } from "@lacewing/contracts";
import { getKnownField } from "../fields/read-fields.ts";
import { getKnownProduct } from "../products/product-handlers.ts";

/** One list of options: a field's, or one product's part of it. */
export interface Scope {
  field: Field;
  product: string | null;
  options: Option[];
}

/** An option's id says which product it is of, so `product` may then be left out. */
export function getScope(viewer: Viewer, named: { field: string; product?: string; value?: string }): Scope {
  const { catalog } = viewer;
  const field = getKnownField(viewer, named.field);
  if (!hasOptions(field)) throw invalid("fieldHasNoValues", { field: field.name });
  if (!field.perProduct) return { field, product: null, options: catalog.optionsOf(field.id) };
  const key = named.product ?? catalog.product(catalog.option(named.value ?? null)?.product ?? "")?.key;
  if (!key) throw invalid("required", { field: "product" });
  const product = getKnownProduct(viewer, key).id;
  return { field, product, options: catalog.optionsOf(field.id, product) };
}

export function getEditableScope(viewer: Viewer, named: { field: string; product?: string; value?: string }): Scope {
  const { caller } = viewer;
  const scope = getScope(viewer, named);
  if (scope.product) {
    if (!canEditComponents(caller, scope.product)) throw refused("rightNeeded", { right: "components" });
  } else if (!hasRight(caller, "settings")) {
    const right = scope.field.id === "keywords" ? "keywords" : "settings";
    if (!hasRight(caller, right)) throw refused("rightNeeded", { right });
  }
  return scope;
}

export function getOption({ catalog }: Viewer, { field, product, options }: Scope, idOrName: string): Option {
  const option =
    options.find(({ id }) => id === idOrName) ?? catalog.findOptions(field.id, idOrName, product ?? undefined)[0];
  if (!option) throw notFound("notAValueOf", { field: field.name, value: idOrName });
  return option;
}

export function presentOption(viewer: Viewer, option: Option): OptionView {
  const { catalog } = viewer;
  const { id, name, description, isDefault, retired } = option;
  const field = catalog.field(option.field)?.name ?? option.field;
  const view = {
    id,
    field,
    product: catalog.product(option.product ?? "")?.key ?? null,
    name,
    description,
    isDefault,
    retired,
  };
  const login = (person?: string | null): string | null => (person ? loginOf(viewer, person) : null);
  switch (option.field) {
    case "status": {
      const ways = (option.transitions ?? []).map((way) => ({ ...way, to: catalog.option(way.to)?.name ?? way.to }));
      return { ...view, open: option.open ?? false, readOnly: option.readOnly ?? false, transitions: ways };
    }
    case "component": {
      const defaultCc = (option.defaultCc ?? []).map((person) => loginOf(viewer, person));
      return {
        ...view,
        defaultAssignee: login(option.defaultAssignee),
        defaultQaContact: login(option.defaultQaContact),
        defaultCc,
      };
    }
    case "milestone":
      return { ...view, date: option.date ?? null };
    default:
      return view;
  }
}
