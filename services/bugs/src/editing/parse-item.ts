import { canSeeProduct } from "@lacewing/access";
import {
  type BugRecord,
  type Field,
  type FieldType,
  type Flag,
  invalid,
  itemsOf,
  limits,
  type Problem,
  readField,
  readFlagText,
  type StoredItem,
} from "@lacewing/contracts";
import type { Actor } from "../needs.ts";

export interface Parsing {
  actor: Actor;
  /** The bug that gets the value, already in the product that it is going to. */
  bug: BugRecord;
  /** A retired value or a disabled person can be taken from a list, also from one that lacks it. */
  isRemoving?: boolean;
  /** The number of a bug that the actor may see. */
  findBug(reference: string): Promise<number | undefined>;
}

type Given = string | number | boolean;

const WITH_OWN_LIMIT: FieldType[] = ["text", "longText", "url", "urls"];
const DATE = /^\d{4}-\d{2}-\d{2}$/;
const DATE_TIME = /^(\d{4}-\d{2}-\d{2})[T ](\d{2}:\d{2}(?::\d{2}(?:\.\d+)?)?) ?(Z|[+-]\d{2}:?\d{2})?$/;
const [YES, NO] = [/^(true|yes|on|1)$/i, /^(false|no|off|0)$/i];

const wrong = (code: string, field: Field, value: Given): Problem =>
  invalid(code, { field: field.name, value: String(value).slice(0, 200) });

/** One word that cannot be taken for a number, a key or another page under `/bugs`. */
export function isAlias(text: string): boolean {
  return !/^#?\d+$|^[a-z]\w*-\d+$|^(new|board|bulk)$|[\s,/]/i.test(text);
}

export function isRealDay(day: string): boolean {
  return DATE.test(day) && !Number.isNaN(Date.parse(day)) && new Date(day).toISOString().startsWith(day);
}

/** A line break or another control character, with the space around it, becomes one space. */
function onOneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, (gap) => (/[\p{Cc}\u2028\u2029]/u.test(gap) ? " " : gap));
}

function parseText(field: Field, given: string): string {
  const long = field.type === "longText";
  const limit = long ? limits.text : limits.line;
  // The limit is in characters, of which some take two units, as does a line end from Windows.
  if (given.length > 2 * limits.text) throw invalid("tooLong", { field: field.name, limit });
  const text = long ? given.replace(/\r\n?/g, "\n") : onOneLine(given);
  if (text.length > limit && [...text].length > limit) throw invalid("tooLong", { field: field.name, limit });
  if (field.id === "alias" && !isAlias(text)) throw wrong("aliasForm", field, text);
  return text;
}

function parseNumber(field: Field, text: string): number {
  const number = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(number)) throw wrong("notANumber", field, text);
  if (!field.custom && number < 0) throw invalid("tooLow", { field: field.name, limit: 0 });
  return number;
}

/** A time without a zone is in UTC. */
function parseDateTime(field: Field, text: string): string {
  const [, day = "", time, zone = "Z"] = DATE_TIME.exec(DATE.test(text) ? `${text} 00:00` : text) ?? [];
  const instant = new Date(`${day}T${time}${zone}`);
  if (!isRealDay(day) || Number.isNaN(instant.getTime())) throw wrong("notADateTime", field, text);
  return instant.toISOString();
}

function parseUrl(field: Field, text: string): string {
  if (text.length > limits.queryCharacters)
    throw invalid("tooLong", { field: field.name, limit: limits.queryCharacters });
  if (!/^(https?|ftp):\/\/\S+$/i.test(text) || !URL.canParse(text)) throw wrong("notAUrl", field, text);
  return text;
}

function holds({ bug }: Parsing, field: Field, id: string): boolean {
  return itemsOf(readField(bug, field)).some((item) =>
    typeof item === "object" ? item.type === id || item.requestee === id : item === id,
  );
}

function parseOption(parsing: Parsing, field: Field, name: string): string {
  const { catalog } = parsing.actor;
  const [option] = catalog.findOptions(field.id, name, parsing.bug.product);
  if (!option) {
    const names = catalog.optionsOf(field.id, parsing.bug.product).flatMap((each) => (each.retired ? [] : each.name));
    const values = names.slice(0, 20).join(", ") + (names.length > 20 ? "…" : "");
    throw invalid("noSuchValue", { field: field.name, value: name.slice(0, 200), values, count: names.length });
  }
  if (option.retired && !parsing.isRemoving && !holds(parsing, field, option.id))
    throw wrong("retiredValue", field, option.name);
  return option.id;
}

function parsePerson(parsing: Parsing, field: Field, name: string): string {
  const { caller, directory } = parsing.actor;
  const person = directory.findPerson(name) ?? (name === "me" ? directory.person(caller.id ?? "") : undefined);
  if (!person) throw wrong("noSuchPerson", field, name);
  if (person.state === "disabled" && !parsing.isRemoving && !holds(parsing, field, person.id))
    throw wrong("personDisabled", field, name);
  return person.id;
}

/** Only its members put a bug into a group, or take it out. To others a group is as good as unknown. */
function parseGroup(parsing: Parsing, field: Field, name: string): string {
  const group = parsing.actor.directory.findGroup(name);
  const { administrator, groups } = parsing.actor.caller;
  if (!group || !(administrator || groups.includes(group.id) || holds(parsing, field, group.id))) {
    throw wrong("notYourGroup", field, name);
  }
  return group.id;
}

function parseFlag(parsing: Parsing, field: Field, text: string): Flag {
  const { name, status, requestee } = readFlagText(text) ?? {};
  if (!name || !status || (requestee && status !== "?")) throw wrong("flagForm", field, text);
  return {
    type: parseOption(parsing, field, name),
    status,
    setter: parsing.actor.caller.id,
    requestee: requestee ? parsePerson(parsing, field, requestee) : null,
  };
}

/** One value as a person gave it, as it is stored. It throws a problem that names the field and the value. */
export async function parseItem(parsing: Parsing, field: Field, given: Given): Promise<StoredItem | boolean> {
  const text = String(given).trim();
  if (!WITH_OWN_LIMIT.includes(field.type) && text.length > limits.line) {
    throw invalid("tooLong", { field: field.name, limit: limits.line });
  }
  switch (field.type) {
    case "text":
      return parseText(field, text);
    case "longText":
      return parseText(field, String(given));
    case "number":
      return parseNumber(field, text);
    case "boolean":
      if (!YES.test(text) && !NO.test(text)) throw wrong("notYesOrNo", field, text);
      return YES.test(text);
    case "date":
      if (!isRealDay(text)) throw wrong("notADate", field, text);
      return text;
    case "dateTime":
      return parseDateTime(field, text);
    case "url":
    case "urls":
      return holds(parsing, field, text) ? text : parseUrl(field, text);
    case "choice":
    case "multiChoice":
      return parseOption(parsing, field, text);
    case "person":
    case "people":
      return parsePerson(parsing, field, text);
    case "groups":
      return parseGroup(parsing, field, text);
    case "flags":
      return parseFlag(parsing, field, text);
    case "bug":
    case "bugs": {
      const number = await parsing.findBug(text);
      if (number === undefined) throw wrong("noSuchBug", field, text);
      if (number === parsing.bug.id) throw wrong("linkToItself", field, text);
      return number;
    }
    case "product": {
      const product = parsing.actor.catalog.findProduct(text);
      if (!canSeeProduct(parsing.actor.caller, product)) throw wrong("noSuchProduct", field, text);
      return product.id;
    }
  }
}
