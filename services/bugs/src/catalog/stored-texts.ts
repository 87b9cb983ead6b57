import type { Viewer } from "@lacewing/access";
import { type Field, hasOptions, invalid } from "@lacewing/contracts";

type Names = Pick<Viewer, "catalog" | "directory">;

/**
 * What a value's name stands for in a rule or a condition, as stored values in text. It can be several: each
 * product may have a milestone "1.0".
 */
function toStoredTexts({ catalog, directory }: Names, field: Field, name: string): string[] {
  if (name === "") return [""];
  if (hasOptions(field)) return catalog.findOptions(field.id, name).map(({ id }) => id);
  const found = (item: { id: string } | undefined): string[] => (item ? [item.id] : []);
  switch (field.type) {
    case "person":
    case "people":
      return found(directory.findPerson(name));
    case "groups":
      return found(directory.findGroup(name));
    case "product":
      return found(catalog.findProduct(name));
    case "boolean":
      return /^(true|yes)$/i.test(name) ? ["true"] : /^(false|no)$/i.test(name) ? ["false"] : [];
    case "number":
    case "bug":
    case "bugs":
      return Number.isFinite(Number(name)) ? [String(Number(name))] : [];
    default:
      return [name];
  }
}

/** Each name must be a value of at least one of the fields. `input` is what a refusal names. */
export function resolveValues(names: Names, fields: Field[], values: string[], input: string): string[] {
  const stored = values.flatMap((value) => {
    const texts = fields.flatMap((field) => toStoredTexts(names, field, value.trim()));
    if (texts.length === 0) throw invalid("notAValueOf", { field: input, value });
    return texts;
  });
  return [...new Set(stored)];
}

export function nameValues({ catalog, directory }: Names, stored: string[]): string[] {
  const nameOf = (id: string): string =>
    catalog.option(id)?.name ??
    directory.person(id)?.login ??
    catalog.product(id)?.key ??
    directory.group(id)?.name ??
    id;
  return [...new Set(stored.map(nameOf))];
}
