// A saved query can name a product, a field or a value that one of its readers may not see. No bug that they see has
// it, so for them that part of the query is false. It is taken out, and the rest finds what the whole would find.
import { canSeeProduct, type Viewer } from "@lacewing/access";
import { type Field, isProblem, nameKey, readFlagText, seesAddresses } from "@lacewing/contracts";
import { isLink } from "../meaning/bind-field.ts";
import { bindQuery } from "../meaning/bind-query.ts";
import { findFieldNamed, findSearchableField } from "../meaning/vocabulary.ts";
import { printQuery } from "../syntax/printer.ts";
import { type FieldTerm, join, negate, type QueryNode, type SortKey, termOf } from "../syntax/tree.ts";
import { fieldNameIn, kindOfValues, parseSaved } from "./saved-queries.ts";

/** What is left of a part of a query: conditions, or the answer for every bug. */
type Rest = QueryNode | boolean;

interface Reading {
  viewer: Viewer;
  isAuthor: boolean;
}

/** No bug has this number. */
const NOTHING = termOf("id", "0");
const UNKNOWN_NAME = ["queryNoSuchField", "queryNoSuchValue"];

/** Nobody is hidden, so these need no looking up, which is slow on a large site. */
function namesPeople(viewer: Viewer, { name }: FieldTerm): boolean {
  return kindOfValues(name, findSearchableField(viewer, name)) === "person";
}

function isUnknownTo(viewer: Viewer, term: FieldTerm): boolean {
  try {
    bindQuery({ ...viewer, now: new Date() }, term);
    return false;
  } catch (error) {
    if (isProblem(error)) return UNKNOWN_NAME.includes(error.code);
    throw error;
  }
}

function isHiddenField({ caller, catalog }: Viewer, field: Field | undefined): boolean {
  return field?.products?.every((id) => !canSeeProduct(caller, catalog.product(id))) ?? false;
}

function hasValue({ catalog }: Viewer, field: Field, value: string): boolean {
  if (field.type === "product") return catalog.findProduct(value) !== undefined;
  const names = [value, readFlagText(value)?.name ?? value];
  return names.some((name) => catalog.findOptions(field.id, name).length > 0);
}

/** A bug's key begins with its product's. */
function isKeyOfHiddenProduct({ caller, catalog }: Viewer, value: string): boolean {
  const key = /^(\w+)-\d+$/.exec(value)?.[1]?.toUpperCase();
  const product = catalog.products.find((each) => each.key === key);
  return product !== undefined && !canSeeProduct(caller, product);
}

/**
 * A name that nothing has any longer stays for the author, who is then told and can mend the query. For other readers
 * it goes, since it may have been hidden from them. A retired field stays for all, since bugs still hold its values.
 */
function isLeftOut({ viewer, isAuthor }: Reading, term: FieldTerm, value: string): boolean {
  const fieldName = fieldNameIn(term, value);
  const field = findSearchableField(viewer, fieldName) ?? findFieldNamed(viewer.catalog.fields, fieldName);
  const isHidden = isHiddenField(viewer, field);
  // An author can save these two without seeing what they name, and must not learn from the result that it exists.
  if (term.operator === "was" && isHidden) return !isAuthor;
  const namesBugs = field ? isLink(field) && !isHidden : /^(?:id|key)$/i.test(term.name);
  if (namesBugs) return !isAuthor && isKeyOfHiddenProduct(viewer, value);

  if (namesPeople(viewer, term) || !isUnknownTo(viewer, { ...term, values: [value] })) return false;
  if (isHidden) return true;
  if (field?.retired) return false;
  return !isAuthor || (field !== undefined && hasValue(viewer, field, value));
}

/** Whoever may not see addresses gets the login of a person who was named by one. */
function withoutAddress({ viewer, isAuthor }: Reading, term: FieldTerm, value: string): string {
  if (isAuthor || seesAddresses(viewer.caller) || !value.includes("@")) return value;
  const loginOf = (name: string): string => viewer.directory.findPerson(name)?.login ?? name;
  const flag = findSearchableField(viewer, term.name)?.type === "flags" ? readFlagText(value) : undefined;
  if (flag?.requestee) return `${flag.name}${flag.status}(${loginOf(flag.requestee)})`;
  return namesPeople(viewer, term) ? loginOf(value) : value;
}

function restOfTerm(reading: Reading, term: FieldTerm): Rest {
  const kept = term.values.filter((value) => !isLeftOut(reading, term, value));
  if (kept.length < term.values.length) {
    if (nameKey(term.name) === "no") return true;
    if (kept.length === 0) return false;
  }
  return { ...term, values: kept.map((value) => withoutAddress(reading, term, value)) };
}

function restOf(reading: Reading, node: QueryNode): Rest {
  if (node.kind === "text") return node;
  if (node.kind === "field") return restOfTerm(reading, node);
  if (node.kind === "not") {
    const rest = restOf(reading, node.part);
    return typeof rest === "boolean" ? !rest : negate(rest);
  }
  const decisive = node.kind === "or";
  const rests = node.parts.map((part) => restOf(reading, part));
  if (rests.includes(decisive)) return decisive;
  const parts = rests.filter((rest) => typeof rest !== "boolean");
  return parts.length > 0 ? join(node.kind, parts) : !decisive;
}

function isKeptOrder(reading: Reading, { name }: SortKey): boolean {
  return /^(?:id|key)$/i.test(name) || !isLeftOut(reading, termOf("has", name), name);
}

/**
 * A saved query, in today's names, as one reader can run it and without the names that are hidden from them. It stays
 * as it was typed if it has none.
 */
export function withoutHiddenNames(viewer: Viewer, q: string, { isAuthor }: { isAuthor: boolean }): string {
  const saved = parseSaved(q);
  if (!saved) return q;
  const reading = { viewer, isAuthor };
  const rest = restOf(reading, saved.root);
  const root = rest === true ? join("and", []) : rest || NOTHING;
  const seen = printQuery({ root, sort: saved.sort.filter((key) => isKeptOrder(reading, key)) });
  return seen === printQuery(saved) ? q : seen;
}
