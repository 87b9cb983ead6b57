// A saved query is text, and a name in it can come to mean something else, or nothing. It is therefore stored with the
// time at which it was saved, and is read with today's names for what its names meant then.
import { isDeepStrictEqual } from "node:util";
import { type Field, hasOptions, isProblem, nameKey, type Option, orderOf, readFlagText } from "@lacewing/contracts";
import { findFieldNamed } from "../meaning/vocabulary.ts";
import { parseQuery } from "../syntax/parser.ts";
import { printQuery } from "../syntax/printer.ts";
import { conjunctsOf, type FieldTerm, join, type Query, type QueryNode, termOf } from "../syntax/tree.ts";
import { type Names, NamesSince } from "./past-names.ts";

const BEFORE_FIELDS = ["has", "no", "changed"];
const BEFORE_PEOPLE = ["changedby", "commenter", "requestee"];

/** A query can have been saved before the language refused it. */
export function parseSaved(q: string): Query | undefined {
  try {
    return parseQuery(q);
  } catch (error) {
    if (isProblem(error)) return undefined;
    throw error;
  }
}

/** The name of the field that one value of a term is about: `milestone` in `milestone:1.0` and in `no:milestone`. */
export function fieldNameIn({ name }: FieldTerm, value: string): string {
  return BEFORE_FIELDS.includes(nameKey(name)) ? value : name;
}

/** What a term's values are the names of. */
export function kindOfValues(
  name: string,
  field: Field | undefined,
): "field" | "person" | "product" | "group" | "option" | null {
  if (!field)
    return BEFORE_FIELDS.includes(nameKey(name)) ? "field" : BEFORE_PEOPLE.includes(nameKey(name)) ? "person" : null;
  if (hasOptions(field)) return "option";
  if (field.type === "person" || field.type === "people") return "person";
  if (field.type === "groups") return "group";
  return field.type === "product" ? "product" : null;
}

function flagSince(since: NamesSince, field: Field, text: string): string {
  const { name = text, status = "", requestee } = readFlagText(text) ?? {};
  const kind = since.options(field, name)?.[0]?.name ?? name;
  return kind + status + (requestee ? `(${since.person(requestee)})` : "");
}

/** `within` holds the products that the whole query is limited to, if it is. */
function optionsSince(since: NamesSince, field: Field, term: FieldTerm, within: string[] | undefined): QueryNode {
  const { catalog } = since.names;
  const matters = ({ product }: Option): boolean => !within || product === null || within.includes(product);
  const values: string[] = [];
  const inOneProduct: QueryNode[] = [];
  for (const value of term.values) {
    const meant = since.options(field, value)?.filter(matters) ?? [];
    if (meant.length === 0) values.push(value);
    for (const option of meant) {
      const namesakes = since.optionsNamed(field, option.name).filter(matters);
      const key = catalog.product(option.product ?? "")?.key;
      // Where other products use the name too, it takes the product to say which value is meant.
      if (!key || namesakes.every((each) => meant.includes(each))) values.push(option.name);
      else inOneProduct.push(join("and", [termOf("product", key), { ...term, values: [option.name] }]));
    }
  }
  if (isDeepStrictEqual(values, term.values) && inOneProduct.length === 0) return term;
  return join("or", [...(values.length > 0 ? [{ ...term, values: [...new Set(values)] }] : []), ...inOneProduct]);
}

function termSince(since: NamesSince, saved: FieldTerm, within: string[] | undefined): QueryNode {
  const term = { ...saved, name: since.field(saved.name) };
  const field = findFieldNamed(since.names.catalog.fields, term.name);
  const kind = kindOfValues(term.name, field);
  // "The button was grey" is a search for words.
  if (!kind) return saved.operator === "was" ? saved : term;
  if (kind !== "option") return { ...term, values: term.values.map((value) => since[kind](value)) };
  if (field?.type === "flags") return { ...term, values: term.values.map((value) => flagSince(since, field, value)) };
  return field ? optionsSince(since, field, term, within) : term;
}

function productsOf(since: NamesSince, root: QueryNode): string[] | undefined {
  const isLimit = (node: QueryNode): node is FieldTerm =>
    node.kind === "field" && nameKey(node.name) === "product" && node.operator !== "was";
  const names = conjunctsOf(root).find(isLimit)?.values;
  return names?.flatMap((name) => since.names.catalog.findProduct(since.product(name))?.id ?? []);
}

function querySince(since: NamesSince, { root, sort }: Query): Query {
  const within = productsOf(since, root);
  function rename(node: QueryNode): QueryNode {
    if (node.kind === "text") return node;
    if (node.kind === "field") return termSince(since, node, within);
    return node.kind === "not" ? { ...node, part: rename(node.part) } : join(node.kind, node.parts.map(rename));
  }
  return { root: rename(root), sort: sort.map((key) => ({ ...key, name: since.field(key.name) })) };
}

/** The query as it has to be written today. It stays as it was typed while none of its names has changed hands. */
export function withCurrentNames(names: Names, q: string, savedAt = ""): string {
  const saved = parseSaved(q);
  if (!saved) return q;
  const today = printQuery(querySince(new NamesSince(names, savedAt), saved));
  return today === printQuery(saved) ? q : today;
}

function termsIn(node: QueryNode): FieldTerm[] {
  if (node.kind === "text") return [];
  if (node.kind === "field") return [node];
  return node.kind === "not" ? termsIn(node.part) : node.parts.flatMap(termsIn);
}

/** Ids of the fields, values, products, people and groups that a query names today. */
export function idsNamedIn({ catalog, directory }: Names, q: string): string[] {
  const query = parseSaved(q);
  if (!query) return [];
  const fieldNamed = (name: string): Field | undefined => findFieldNamed(catalog.fields, name);
  const within = productsOf(new NamesSince({ catalog, directory }, new Date().toISOString()), query.root);
  const named = termsIn(query.root).flatMap(({ name, operator, values }) => {
    const field = fieldNamed(name);
    const kind = kindOfValues(name, field);
    const finders = {
      field: fieldNamed,
      person: (value: string) => directory.findPerson(value),
      group: (value: string) => directory.findGroup(value),
      product: (value: string) => catalog.findProduct(value),
      option: (value: string) =>
        catalog
          .findOptions(field?.id ?? "", (field?.type === "flags" && readFlagText(value)?.name) || value)
          .filter(({ product }) => !within || product === null || within.includes(product)),
    };
    const order = field && /[<>]/.test(operator) ? { id: orderOf(field.id) } : undefined;
    return [field, order, ...(kind ? values.flatMap((value) => finders[kind](value)) : [])];
  });
  return [...named, ...query.sort.map(({ name }) => fieldNamed(name))].flatMap((each) => each?.id ?? []);
}
