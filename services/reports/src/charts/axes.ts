import type { Field, StoredValue } from "@lacewing/contracts";
import { countableTypes, hasOptions, invalid, itemsOf, nameKey, pathOf } from "@lacewing/contracts";
import type { Operator, QueryNode } from "@lacewing/query";
import { findSearchableField, findVisibleOptions, fold, negate, searchableFields, termOf } from "@lacewing/query";
import { closest } from "fastest-levenshtein";
import type { Selection } from "./selection.ts";

/** One row or column of a table of counts. */
export interface Category {
  /** Values that a query cannot tell apart share one. */
  key: string;
  label: string;
  order: number | string;
  terms: QueryNode[];
}

export interface Axis {
  heading: string;
  /** What MongoDB groups by. */
  expression: unknown;
  /** A bug with several values is in several. */
  categoriesOf(value: StoredValue): Category[];
}

type Context = Selection["context"];

/** A query also finds values by their former names. Where another product's once had this name, it is kept out. */
function termsAgainstFormerNames(context: Context, field: Field, name: string): QueryNode[] {
  const renamed = findVisibleOptions(context, field, name).filter((each) => nameKey(each.name) !== nameKey(name));
  const keys = renamed.flatMap(({ product }) => context.catalog.product(product ?? "")?.key ?? []);
  return keys.map((key) => negate(termOf("product", key)));
}

function categoryOf(context: Context, field: Field, item: string | number | boolean): Category {
  const { catalog, directory, words } = context;
  const text = String(item);
  const named = (name: string, label: string, order: Category["order"], operator?: Operator): Category => {
    return { key: fold(name), label, order, terms: [termOf(field.name, name, operator)] };
  };
  const [option, product, person] = [catalog.option(text), catalog.product(text), directory.person(text)];
  if (hasOptions(field) && option) {
    const { name, order } = option;
    const terms = [termOf(field.name, name), ...termsAgainstFormerNames(context, field, name)];
    return { key: nameKey(name), label: name, order, terms };
  }
  if (field.type === "product" && product) return named(product.key, product.name, product.name);
  if (field.type !== "text" && person) return { ...named(person.login, person.name, person.name), key: person.id };
  if (typeof item === "boolean") return named("yes", words.t("value.yes"), 0);
  return typeof item === "number" ? named(text, text, item) : named(text, text, text, "=");
}

export function fieldAxis(context: Context, input: "rows" | "columns", name: string): Axis {
  const { words } = context;
  const field = findSearchableField(context, name);
  if (!field || !countableTypes.includes(field.type)) {
    const names = searchableFields(context).flatMap((each) => (countableTypes.includes(each.type) ? each.name : []));
    throw invalid("notCountable", { field: input, value: name, nearest: closest(name, names) });
  }
  const stored = `$${pathOf(field)}`;
  const label = words.t(field.type === "boolean" ? "value.no" : "value.none");
  const none: Category = { key: "", label, order: Number.POSITIVE_INFINITY, terms: [termOf("no", field.name)] };
  // A table of two fields meets each value many times.
  const known = new Map<string | number | boolean, Category>();
  const knownCategoryOf = (item: string | number | boolean): Category => {
    const category = known.get(item) ?? categoryOf(context, field, item);
    known.set(item, category);
    return category;
  };
  return {
    heading: words.label(field),
    expression: field.products ? { $cond: [{ $in: ["$product", field.products] }, stored, null] } : stored,
    categoriesOf(value) {
      const items = itemsOf(value).flatMap((item) =>
        item === false || typeof item === "object" ? [] : knownCategoryOf(item),
      );
      return items.length > 0 ? items : [none];
    },
  };
}

const AGE_DAYS = [7, 30, 90, 365];

export function ageAxis({ words, now }: Context): Axis {
  const since = (days: number): string => new Date(now.getTime() - days * 86_400_000).toISOString();
  const categories = [...AGE_DAYS, undefined].map((most, order): Category => {
    const least = AGE_DAYS[order - 1];
    return {
      ...{ key: String(order), order, label: words.t("report.age", { least: least ?? 0, most: most ?? 0 }) },
      terms: [
        ...(most ? [termOf("created", `-${most}d`, ">")] : []),
        ...(least ? [termOf("created", `-${least}d`, "<=")] : []),
      ],
    };
  });
  return {
    heading: words.t("report.heading.age"),
    expression: { $size: { $filter: { input: AGE_DAYS.map(since), cond: { $lte: ["$createdAt", "$$this"] } } } },
    categoriesOf: (value) => categories.filter(({ order }) => order === value),
  };
}

const alphabet = new Intl.Collator("en", { numeric: true });

/** Values of different products can have the same place. They then go by their names. */
export function byOrder(one: Category, other: Category): number {
  const { order: a } = one;
  const { order: b } = other;
  if (typeof a === "string" && typeof b === "string") return alphabet.compare(a, b);
  return (typeof a === "number" ? a : 0) - (typeof b === "number" ? b : 0) || alphabet.compare(one.label, other.label);
}
