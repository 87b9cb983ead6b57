import { canSeeProduct } from "@lacewing/access";
import { nameKey, pathOf } from "@lacewing/contracts";
import { mistake } from "../mistake.ts";
import type { FieldTerm } from "../syntax/tree.ts";
import { bindNumber, isComparison, isLink, withinProducts } from "./bind-field.ts";
import { all, any, type Condition, not, oneOf } from "./condition.ts";
import { readPeriod } from "./dates.ts";
import { getField, getPeopleIds, unknownValue, type Value, valuesOf } from "./find-values.ts";
import { belongings, type QueryContext, states } from "./vocabulary.ts";

type BindTerm = (context: QueryContext, term: FieldTerm) => Condition;

function bindState({ catalog }: QueryContext, value: Value): Condition {
  const state = nameKey(value.text);
  if (!states.includes(state)) throw unknownValue(value, states);
  if (state === "private" || state === "public") return oneOf("private", [state === "private"]);
  const statuses = catalog.optionsOf("status").map(({ id }) => id);
  const ids = statuses.filter((id) => catalog.isOpen(id) === (state === "open"));
  return oneOf("status", ids);
}

function bindPresence(context: QueryContext, value: Value): Condition {
  const term: FieldTerm = { kind: "field", name: "has", operator: ":", values: [value.text] };
  if (/^attachments?$/i.test(value.text)) return { kind: "lookup", term, lookup: { kind: "attachment" } };
  if (/^comments?$/i.test(value.text)) return { kind: "compare", path: "commentCount", operator: ">", value: 0 };

  const field = getField(context, value, belongings);
  const path = pathOf(field);
  if (field.id === "votes") return { kind: "compare", path, operator: ">", value: 0 };
  if (field.type === "boolean") return withinProducts(field, oneOf(path, [true]));
  const link: Condition = { kind: "lookup", term, lookup: { kind: "link", field, references: null } };
  return withinProducts(field, isLink(field) ? link : { kind: "set", path });
}

/** A number or a key. A former key names its product, so it counts only for those who see that. */
function bindIdentity({ caller, catalog }: QueryContext, term: FieldTerm, value: Value): Condition {
  const key = value.text.toUpperCase();
  const productKey = /^(.+)-\d+$/.exec(key)?.[1];
  if (!productKey || isComparison(term.operator)) {
    return bindNumber("_id", { ...value, text: value.text.replace(/^#/, "") }, term.operator);
  }
  if (!canSeeProduct(caller, catalog.findProduct(productKey))) return any([]);
  return any([oneOf("key", [key]), oneOf("formerKeys", [key])]);
}

/** Open as the period ended. */
function bindOpenOn({ caller, now }: QueryContext, { name, text, span }: Value): Condition {
  const period = readPeriod(text, now.getTime(), caller.timeZone);
  if (!period) throw mistake("queryNotADate", span, { name, value: text });
  const at = new Date(period.end).toISOString();
  const isEarlier = (path: string): Condition => ({ kind: "compare", path, operator: "<", value: at });
  return all([isEarlier("createdAt"), not(isEarlier("closedAt")), not({ kind: "reopenedSince", at })]);
}

const peopleIn = (context: QueryContext, term: FieldTerm): string[] =>
  valuesOf(term).flatMap((value) => getPeopleIds(context, value));

const bindIdentities: BindTerm = (context, term) =>
  any(valuesOf(term).map((value) => bindIdentity(context, term, value)));

/** The terms whose names are no fields. */
export const specialTerms = new Map<string, BindTerm>([
  ["is", (context, term) => any(valuesOf(term).map((value) => bindState(context, value)))],
  ["has", (context, term) => any(valuesOf(term).map((value) => bindPresence(context, value)))],
  ["no", (context, term) => any(valuesOf(term).map((value) => not(bindPresence(context, value))))],
  ["openon", (context, term) => any(valuesOf(term).map((value) => bindOpenOn(context, value)))],
  ["id", bindIdentities],
  ["key", bindIdentities],
  ["requestee", (context, term) => ({ kind: "flag", status: "?", requestees: peopleIn(context, term) })],
  [
    "changedby",
    (context, term) => ({ kind: "lookup", term, lookup: { kind: "changedBy", people: peopleIn(context, term) } }),
  ],
  [
    "commenter",
    (context, term) => ({ kind: "lookup", term, lookup: { kind: "commenter", people: peopleIn(context, term) } }),
  ],
  [
    "changed",
    (context, term) => {
      const fields = valuesOf(term).map((value) => getField(context, value));
      return { kind: "lookup", term, lookup: { kind: "changed", fields } };
    },
  ],
]);
