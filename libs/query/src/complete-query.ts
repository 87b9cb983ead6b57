import { visibleProducts } from "@lacewing/access";
import { type Completions, type Field, hasOptions } from "@lacewing/contracts";
import {
  belongings,
  findSearchableField,
  type QueryContext,
  queryNameOf,
  searchableFields,
  specialNames,
  states,
  visibleOptions,
} from "./meaning/vocabulary.ts";
import { isSortable } from "./mongodb/to-sort.ts";
import { quoteName, quoteValue } from "./syntax/printer.ts";
import { fold } from "./words/fold.ts";

interface Offer {
  value: string;
  hint?: string;
}

const MOST = 12;
/** The name, the values that are finished, and the one being typed. */
const IN_VALUE =
  /(?:^|[\s(])-?(?:([\p{L}_][\p{L}\p{N}_-]*)(?:[:=]|:?[<>]=?| was )|([@:!]))(?:(?:"[^"]*"|[^\s(),"]+),)*("[^"]*|[^\s(),"]*)$/u;
const IN_NAME = /(?:^|[\s(])-?([\p{L}_][\p{L}\p{N}_]*)$/u;
const shortcuts: Record<string, string> = { "@": "assignee", ":": "product", "!": "keywords" };

const plain = (values: string[]): Offer[] => [...new Set(values)].map((value) => ({ value }));

function people({ caller, directory }: QueryContext): Offer[] {
  if (caller.id === null) return [];
  const present = directory.people.filter(({ state }) => state !== "disabled");
  return [{ value: "me" }, ...present.map(({ login, name }) => ({ value: login, hint: name }))];
}

function valuesOfField(context: QueryContext, field: Field): Offer[] {
  const { caller, catalog, directory } = context;
  if (hasOptions(field)) return plain(visibleOptions(context, field).map(({ name }) => name));
  switch (field.type) {
    case "product":
      return visibleProducts(caller, catalog).map(({ key, name }) => ({ value: key, hint: name }));
    case "person":
    case "people":
      return people(context);
    case "groups":
      return plain(caller.groups.flatMap((id) => directory.group(id)?.name ?? []));
    case "boolean":
      return plain(["yes", "no"]);
    case "date":
    case "dateTime":
      return plain(["today", "yesterday", "-7d", "-1m", "-1y"]);
    default:
      return [];
  }
}

function valuesAfter(context: QueryContext, name: string): Offer[] {
  const fields = searchableFields(context);
  const editable = fields.filter(({ computed }) => !computed).map(queryNameOf);
  if (name === "is") return plain(states);
  if (name === "has" || name === "no") return plain([...belongings, ...editable]);
  if (name === "changed") return plain(editable);
  if (["changedby", "commenter", "requestee"].includes(name)) return people(context);
  if (name === "sort") {
    return plain([...fields.filter(isSortable).map(queryNameOf), "id"].flatMap((key) => [key, `-${key}`]));
  }
  const field = findSearchableField(context, name);
  return field ? valuesOfField(context, field) : [];
}

/** What could finish the name or value at the end of `text`. Each item replaces the text from `from` on. */
export function completeQuery(context: QueryContext, text: string): Completions {
  const [, name, sign = "", value] = IN_VALUE.exec(text) ?? [];
  const typed = value ?? IN_NAME.exec(text)?.[1] ?? "";
  const from = text.length - typed.length;
  const inQuotes = text.slice(0, from).split('"').length % 2 === 0;
  if (inQuotes || (value === undefined && typed === "")) return { from, items: [] };

  const offers =
    value === undefined
      ? plain([...specialNames, ...searchableFields(context).map(queryNameOf)])
      : valuesAfter(context, name?.toLowerCase() ?? shortcuts[sign] ?? "");
  const start = ` ${fold(typed.replace(/^"/, ""))}`;
  const fitting = offers.filter((offer) => ` ${fold(`${offer.value} ${offer.hint ?? ""}`)}`.includes(start));
  const items = fitting.slice(0, MOST).map((offer) => ({
    text: value === undefined ? `${quoteName(offer.value)}:` : quoteValue(offer.value),
    hint: offer.hint ?? "",
  }));
  return { from, items };
}
