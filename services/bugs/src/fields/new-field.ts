import { type Catalog, type Field, fieldDefaults } from "@lacewing/contracts";
import { newId } from "@lacewing/service";

/** Custom fields come after the built-in ones, with room for a later release to add to those. */
export const FIRST_CUSTOM_ORDER = 1_000;

export function newField(catalog: Catalog, given: Pick<Field, "name" | "type"> & Partial<Field>): Field {
  const order = catalog.fields.reduce((next, each) => Math.max(next, each.order + 1), FIRST_CUSTOM_ORDER);
  return { ...fieldDefaults, id: newId(), custom: true, order, ...given, label: given.label ?? given.name };
}
