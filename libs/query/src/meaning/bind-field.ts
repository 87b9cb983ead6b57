import { type Field, type FieldType, limits, pathOf, readFlagText } from "@lacewing/contracts";
import { mistake } from "../mistake.ts";
import type { FieldTerm, Operator } from "../syntax/tree.ts";
import { all, any, type Comparison, type Condition, not, oneOf } from "./condition.ts";
import { dayOf, readPeriod } from "./dates.ts";
import { getIds, getOptions, getPeopleIds, unknownValue, type Value, valuesOf } from "./find-values.ts";
import { findVisibleOptions, type QueryContext } from "./vocabulary.ts";

type BindValue = (context: QueryContext, field: Field, value: Value, operator: Operator) => Condition;

export const isComparison = (operator: Operator): operator is Comparison => /^[<>]/.test(operator);
export const isLink = (field: Field): boolean => field.type === "bug" || field.type === "bugs";

const bindNamed: BindValue = (context, field, value) => oneOf(pathOf(field), getIds(context, field, value));

/** Less means earlier in the site's order: `priority<P3` is P1 and P2. Each product's milestones have their own. */
const bindChoice: BindValue = (context, field, value, operator) => {
  if (!isComparison(operator)) return bindNamed(context, field, value, operator);
  const ids = getOptions(context, field, value).flatMap((option) => {
    const row = context.catalog.optionsOf(field.id, option.product ?? undefined).map(({ id }) => id);
    const [place, inclusive] = [row.indexOf(option.id), Number(operator.endsWith("="))];
    return operator.startsWith("<") ? row.slice(0, place + inclusive) : row.slice(place + 1 - inclusive);
  });
  return oneOf(pathOf(field), ids);
};

export function bindNumber(path: string, { name, text, span }: Value, operator: Operator): Condition {
  if (!/^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text)) throw mistake("queryNotANumber", span, { name, value: text });
  const value = Number(text);
  return isComparison(operator) ? { kind: "compare", path, operator, value } : oneOf(path, [value]);
}

const bindDate: BindValue = ({ caller, now }, field, { name, text, span }, operator) => {
  const period = readPeriod(text, now.getTime(), caller.timeZone);
  if (!period) throw mistake("queryNotADate", span, { name, value: text });
  const compare = (sign: Comparison, instant: number): Condition => {
    const value = field.type === "date" ? dayOf(instant, caller.timeZone) : new Date(instant).toISOString();
    return { kind: "compare", path: pathOf(field), operator: sign, value };
  };
  const [first, last] = [period.start, period.end - 1];
  if (isComparison(operator)) return compare(operator, operator === "<" || operator === ">=" ? first : last);
  // `updated:-7d` is the last seven days, not one instant a week ago.
  const ends = period.relative ? [first, now.getTime()] : [first, last];
  return all([compare(">=", Math.min(...ends)), compare("<=", Math.max(...ends))]);
};

const bindText: BindValue = (_context, field, { text, span }, operator) => {
  if (text.length > limits.name) throw mistake("queryValueTooLong", span, { limit: limits.name });
  return { kind: "text", path: pathOf(field), text, whole: operator === "=" };
};

const bindBoolean: BindValue = (_context, field, value) => {
  const isTrue = oneOf(pathOf(field), [true]);
  if (/^(?:yes|true|1)$/i.test(value.text)) return isTrue;
  if (/^(?:no|false|0)$/i.test(value.text)) return not(isTrue);
  throw unknownValue(value, ["yes", "no"]);
};

/** An unknown group is no mistake, or the answer would tell which groups exist. */
const bindGroup: BindValue = ({ directory }, field, { text }) => {
  const group = directory.findGroup(text);
  return oneOf(pathOf(field), group ? [group.id] : []);
};

/** `review`, `review+` or `"review?(sam)"`. */
const bindFlag: BindValue = (context, field, value) => {
  const isName = findVisibleOptions(context, field, value.text).length > 0;
  const flag = isName ? undefined : readFlagText(value.text);
  return {
    kind: "flag",
    types: getIds(context, field, { ...value, text: flag?.name ?? value.text }),
    status: flag?.status,
    requestees: flag?.requestee ? getPeopleIds(context, { ...value, text: flag.requestee }) : undefined,
  };
};

const binders: Record<Exclude<FieldType, "bug" | "bugs">, BindValue> = {
  text: bindText,
  longText: bindText,
  url: bindText,
  urls: bindText,
  number: (_context, field, value, operator) => bindNumber(pathOf(field), value, operator),
  date: bindDate,
  dateTime: bindDate,
  boolean: bindBoolean,
  choice: bindChoice,
  multiChoice: bindChoice,
  person: bindNamed,
  people: bindNamed,
  product: bindNamed,
  groups: bindGroup,
  flags: bindFlag,
};

const orderedTypes: FieldType[] = ["number", "date", "dateTime", "choice", "multiChoice"];

/** A bug keeps its value when its product loses the field, but no longer shows it. */
export function withinProducts(field: Field, condition: Condition): Condition {
  return field.products ? all([oneOf("product", field.products), condition]) : condition;
}

export function bindField(context: QueryContext, field: Field, term: FieldTerm): Condition {
  const { name, operator, spans } = term;
  if (isComparison(operator) && !orderedTypes.includes(field.type))
    throw mistake("queryUnordered", spans?.[0], { name });
  if (field.type === "bug" || field.type === "bugs") {
    return withinProducts(field, { kind: "lookup", term, lookup: { kind: "link", field, references: term.values } });
  }
  const bindValue = binders[field.type];
  const parts = valuesOf(term).map((value) => bindValue(context, field, value, operator));
  const ids = parts.flatMap((part) => (part.kind === "oneOf" ? [part.values] : []));
  return withinProducts(field, ids.length === parts.length ? oneOf(pathOf(field), ids.flat()) : any(parts));
}
