import { canSeeField, type Viewer, type VisibleLinks } from "@lacewing/access";
import {
  type BugRecord,
  type Field,
  type GivenValue,
  givenValue,
  holdsList,
  invalid,
  limits,
  readField,
  refused,
  type StoredItem,
  type StoredValue,
  withField,
} from "@lacewing/contracts";
import { closest } from "fastest-levenshtein";
import { joined, listOfValue, without } from "./diff-bugs.ts";
import { type Parsing, parseItem } from "./parse-item.ts";

export type GivenValues = Map<Field, GivenValue>;

/** What a bug shows that is no field. A program that sends back what it read includes these. */
const SHOWN_ONLY = [
  "id",
  "key",
  "formerKeys",
  "open",
  "commentCount",
  "attachmentCount",
  "linked",
  "duplicates",
  "can",
];

/** Sorts an input's properties, and those under `fields`, by the field that each names. */
export function readGivenValues(
  { caller, catalog }: Pick<Viewer, "caller" | "catalog">,
  { fields, ...beside }: Record<string, unknown>,
): GivenValues {
  const given: GivenValues = new Map();
  for (const [name, value] of [...Object.entries(beside), ...Object.entries(fields ?? {})]) {
    const named = catalog.findField(name);
    const field = named && canSeeField(caller, catalog, named) ? named : undefined;
    if (value === undefined || (!field && SHOWN_ONLY.includes(name))) continue;
    if (!field) {
      const known = catalog.fields.flatMap((each) => (each.custom || each.computed ? [] : each.name));
      throw invalid("noSuchField", { field: name, nearest: closest(name.slice(0, 100), known) });
    }
    if (field.computed) throw invalid("computedField", { field: name });
    const parsed = givenValue.safeParse(value);
    if (!parsed.success) throw invalid("badValue", { field: name });
    given.set(field, parsed.data);
  }
  return given;
}

export const isBlank = (given: GivenValue): boolean =>
  given === null || (typeof given === "string" && given.trim() === "");

export function isRelative(given: GivenValue): given is { add?: (string | number)[]; remove?: (string | number)[] } {
  return typeof given === "object" && given !== null && !Array.isArray(given);
}

async function parseItems(parsing: Parsing, field: Field, given: (string | number | boolean)[] = []) {
  const items: StoredItem[] = [];
  for (const each of given) if (!isBlank(each)) items.push((await parseItem(parsing, field, each)) as StoredItem);
  return items;
}

/** A text that is far too long a list is refused before any item is looked up. A list has its limit in the schema. */
function split(field: Field, given: GivenValue, held: StoredItem[]): (string | number | boolean)[] {
  if (Array.isArray(given)) return given;
  const most = held.length + 2 * limits.values;
  const parts = String(given ?? "").split(
    field.type === "urls" ? /\s+/ : field.type === "bugs" ? /[\s,]+/ : ",",
    most + 1,
  );
  if (parts.length > most) throw invalid("tooMany", { field: field.name, limit: limits.values });
  return parts;
}

async function parseList(parsing: Parsing, links: VisibleLinks, field: Field, given: GivenValue): Promise<StoredValue> {
  const held = listOfValue(readField(parsing.bug, field));
  let items: StoredItem[];
  if (isRelative(given)) {
    const kept = without(held, await parseItems({ ...parsing, isRemoving: true }, field, given.remove));
    items = joined(kept, await parseItems(parsing, field, given.add));
  } else {
    const wanted = await parseItems(parsing, field, split(field, given, held));
    // Nobody can mean to remove a link that they cannot see.
    const unseen = field.type === "bugs" ? held.filter((item) => !links.has(Number(item))) : [];
    items = joined(without(held, without(held, [...wanted, ...unseen])), wanted);
  }
  if (items.length > Math.max(limits.values, held.length)) {
    throw invalid("tooMany", { field: field.name, limit: limits.values });
  }
  const { caller } = parsing.actor;
  if (field.type === "groups" && !caller.administrator) {
    const foreign = without(held, items).find((id) => !caller.groups.includes(String(id)));
    const value = parsing.actor.directory.group(String(foreign))?.name;
    if (foreign) throw refused("notYourGroup", { field: field.name, value: value ?? "" });
  }
  return items;
}

async function parseValue(
  parsing: Parsing,
  links: VisibleLinks,
  field: Field,
  given: GivenValue,
): Promise<StoredValue> {
  if (holdsList(field)) return parseList(parsing, links, field, given);
  const held = readField(parsing.bug, field);
  if (typeof given === "object" && given !== null) throw invalid("oneValueOnly", { field: field.name });
  if (given === null || isBlank(given)) {
    if (field.type === "bug" && !links.has(Number(held))) return held;
    return field.id === "private" ? false : null;
  }
  const item = await parseItem(parsing, field, given);
  // A box that was never ticked and one that is not ticked are the same, unless an answer is required.
  return (field.custom && !field.required && item === false && held === null ? null : item) as StoredValue;
}

/** The bug with the given values in it. `links` are those of its links that the actor may see. */
export async function applyGivenValues(parsing: Parsing, links: VisibleLinks, given: GivenValues): Promise<BugRecord> {
  const available = parsing.actor.catalog.fieldsOf(parsing.bug.product);
  let { bug } = parsing;
  for (const [field, value] of given) {
    if (!available.includes(field)) {
      if (isBlank(value)) continue;
      throw invalid("fieldNotInProduct", { field: field.name });
    }
    bug = withField(bug, field, await parseValue({ ...parsing, bug }, links, field, value));
  }
  return bug;
}
