import { visibleProducts } from "@lacewing/access";
import { type DirectoryPerson, type Field, nameKey, type Option, type PersonNames } from "@lacewing/contracts";
import { mistake, suggest } from "../mistake.ts";
import type { FieldTerm, Span } from "../syntax/tree.ts";
import { fold } from "../words/fold.ts";
import {
  findSearchableField,
  findVisibleOptions,
  findVisibleProduct,
  type QueryContext,
  queryNameOf,
  searchableFields,
  visibleOptions,
} from "./vocabulary.ts";

/** One value of a term, with the name that it stands after. */
export interface Value {
  name: string;
  text: string;
  span: Span | undefined;
}

export function valuesOf({ name, values, spans }: FieldTerm): Value[] {
  return values.map((text, index) => ({ name, text, span: spans?.[index + 1] }));
}

export function unknownValue({ name, text, span }: Value, known: string[]): Error {
  const names = [...new Set(known)];
  const some = names.slice(0, 12).join(", ") + (names.length > 12 ? ", …" : "");
  return mistake("queryNoSuchValue", span, { name, ...suggest(text, names), count: names.length, values: some });
}

/** `others` are the names besides fields that could stand there. */
export function getField(context: QueryContext, { text, span }: Omit<Value, "name">, others: string[] = []): Field {
  const field = findSearchableField(context, text);
  if (field) return field;
  throw mistake("queryNoSuchField", span, suggest(text, [...searchableFields(context).map(queryNameOf), ...others]));
}

/** Several when products share a name, such as the milestone 1.0. */
export function getOptions(context: QueryContext, field: Field, value: Value): Option[] {
  const found = findVisibleOptions(context, field, value.text);
  if (found.length > 0) return found;
  const known = visibleOptions(context, field).map(({ name }) => name);
  throw unknownValue(value, known);
}

function getProductId(context: QueryContext, value: Value): string {
  const found = findVisibleProduct(context, value.text);
  if (found) return found.id;
  const keys = visibleProducts(context.caller, context.catalog).map(({ key }) => key);
  throw unknownValue(value, keys);
}

/** A query can name a thousand people, and each is looked for among all. */
const foldedNames = new WeakMap<DirectoryPerson, PersonNames>();

/** The name has a space before each word. */
function foldedNamesOf(person: DirectoryPerson): PersonNames {
  let names = foldedNames.get(person);
  if (!names) {
    names = { login: fold(person.login), name: ` ${fold(person.name)}` };
    foldedNames.set(person, names);
  }
  return names;
}

/** How many people the starts of names have stood for so far. A context serves one query, or a few. */
const peopleMeant = new WeakMap<QueryContext, number>();
/** Their ids go into the filter, which MongoDB holds to 16 MB. */
const MOST_PEOPLE = 100_000;

function countPeople(context: QueryContext, count: number, span: Span | undefined): void {
  const total = (peopleMeant.get(context) ?? 0) + count;
  if (total > MOST_PEOPLE) throw mistake("queryTooManyPeople", span, { limit: MOST_PEOPLE });
  peopleMeant.set(context, total);
}

/** `me`, a login or an address; failing those, everyone whose login, or a word of whose name, starts so. */
export function getPeopleIds(context: QueryContext, { text, span }: Value): string[] {
  const { caller, directory } = context;
  if (nameKey(text) === "me") {
    if (caller.id === null) throw mistake("queryMeUnknown", span);
    return [caller.id];
  }
  const exact = directory.findPerson(text);
  // A visitor learns nothing of who has an account: no address is confirmed, and an unknown login is no mistake.
  if (caller.id === null) return exact && nameKey(exact.login) === nameKey(text) ? [exact.id] : [];
  if (exact) return [exact.id];

  const start = fold(text.trim());
  const wordStart = ` ${start}`;
  const found = directory.people.filter((person) => {
    const { login, name } = foldedNamesOf(person);
    return login.startsWith(start) || name.includes(wordStart);
  });
  if (start && found.length > 0) {
    countPeople(context, found.length, span);
    return found.map(({ id }) => id);
  }
  const logins = directory.people.map(({ login }) => login);
  throw mistake("queryNoSuchPerson", span, suggest(text, logins));
}

/** The stored form of a value that names something: a product, an option or a person. */
export function getIds(context: QueryContext, field: Field, value: Value): string[] {
  if (field.type === "product") return [getProductId(context, value)];
  if (field.type === "person" || field.type === "people") return getPeopleIds(context, value);
  return getOptions(context, field, value).map(({ id }) => id);
}
