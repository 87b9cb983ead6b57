// A query as its controls see it: the parts that must all hold, each either the setting of one control or a condition
// that no control stands for.
import { type Field, hasOptions, nameKey, type Product } from "@lacewing/contracts";
import {
  conjunctsOf,
  type FieldTerm,
  findSearchableField,
  findVisibleOptions,
  findVisibleProduct,
  join,
  printQuery,
  type QueryContext,
  type QueryNode,
  type SortKey,
  termOf,
} from "@lacewing/query";

/** One thing that can be chosen, such as the priority P1, or no assignee. */
export interface Choice {
  /** What it is an answer to. Choices of one topic are alternatives, so a bug has to meet one of them. */
  topic: string;
  /** The same however the choice is spelt: by a short name or a former one, in any case. */
  id: string;
  field: Field | undefined;
  /** With one value. */
  term: FieldTerm;
}

/** The choices that are in force for one topic. */
export interface Setting {
  topic: string;
  choices: Choice[];
}

export type Part = Setting | QueryNode;

/** The topic of `is:open` and `is:closed`. */
export const OPENNESS = "is:open";

export const isSetting = (part: Part): part is Setting => "topic" in part;

/** Whether it asks for bugs without a value, as `no:assignee` does. */
export const isAbsence = ({ term }: Pick<Choice, "term">): boolean => nameKey(term.name) === "no";

export const chosenValue = ({ term }: Pick<Choice, "term">): string => term.values[0] ?? "";

/** The one name of a value that has several. */
function usualNameOf(context: QueryContext, field: Field, value: string): string {
  if (field.type === "product") return findVisibleProduct(context, value)?.key ?? value;
  if (!hasOptions(field)) return value;
  const names = new Set(findVisibleOptions(context, field, value).map(({ name }) => name));
  // A former name can stand for different values in different products.
  const [name = value] = names.size === 1 ? names : [];
  return name;
}

export function choiceOf(context: QueryContext, term: FieldTerm): Choice {
  const name = nameKey(term.name);
  const value = chosenValue({ term });
  if (name === "is") {
    const topic = /^(?:open|closed)$/i.test(value) ? OPENNESS : "is:private";
    return { topic, id: nameKey(value), field: undefined, term };
  }
  if (name === "has" || name === "no") {
    const field = findSearchableField(context, value);
    const topic = field && name === "no" ? `${field.id}:` : `${name}:${nameKey(value)}`;
    return { topic, id: "", field, term };
  }
  const field = findSearchableField(context, term.name);
  const isNamed = field !== undefined && (hasOptions(field) || /^(?:product|person|people)$/.test(field.type));
  const operator = isNamed && term.operator === "=" ? ":" : term.operator;
  const usualName = field ? usualNameOf(context, field, value) : value;
  return { topic: (field?.id ?? name) + operator, id: `=${nameKey(usualName)}`, field, term };
}

/** Undefined unless the node is no more than alternatives for one topic. */
function settingOf(context: QueryContext, node: QueryNode): Setting | undefined {
  const choices: Choice[] = [];
  for (const term of node.kind === "or" ? node.parts : [node]) {
    if (term.kind !== "field" || term.values.length === 0) return undefined;
    choices.push(...term.values.map((value) => choiceOf(context, termOf(term.name, value, term.operator))));
  }
  const topic = choices[0]?.topic;
  if (topic === undefined || choices.some((choice) => choice.topic !== topic)) return undefined;
  return { topic, choices: [...new Map(choices.map((choice) => [choice.id, choice])).values()] };
}

/** Of two parts with one topic, both must hold. A control can say that of the first alone, so the second stays text. */
export function partsOf(context: QueryContext, root: QueryNode): Part[] {
  const topics = new Set<string>();
  return conjunctsOf(root).map((node) => {
    const setting = settingOf(context, node);
    if (!setting || topics.has(setting.topic)) return node;
    topics.add(setting.topic);
    return setting;
  });
}

export function nodeOf(part: Part): QueryNode {
  if (!isSetting(part)) return part;
  const absences = part.choices.filter(isAbsence).map(({ term }) => term);
  const named = part.choices.filter((choice) => !isAbsence(choice));
  const values = named[0] ? [{ ...named[0].term, values: named.map(chosenValue) }] : [];
  return join("or", [...values, ...absences]);
}

export interface Conditions {
  context: QueryContext;
  parts: Part[];
  sort: SortKey[];
}

export const rootOf = (parts: Part[]): QueryNode => join("and", parts.map(nodeOf));

/** A lone OR is put in parentheses too, so that what is typed after it narrows all of it. */
export function textOf({ parts, sort }: Conditions): string {
  const root = rootOf(parts);
  return printQuery({ root: root.kind === "or" ? { kind: "and", parts: [root] } : root, sort });
}

export function chosenFor({ parts }: Pick<Conditions, "parts">, topic: string): Choice[] {
  return parts.filter(isSetting).find((setting) => setting.topic === topic)?.choices ?? [];
}

export const opennesses = ["open", "closed", "all"] as const;
export type Openness = (typeof opennesses)[number];

export function opennessOf(conditions: Conditions): Openness {
  const [first, second] = chosenFor(conditions, OPENNESS);
  if (!first || second) return "all";
  return first.id === "open" ? "open" : "closed";
}

/** Empty unless the query is limited to some products. */
export function chosenProducts(conditions: Conditions): Product[] {
  const choices = chosenFor(conditions, "product:").filter((choice) => !isAbsence(choice));
  return choices.flatMap((choice) => findVisibleProduct(conditions.context, chosenValue(choice)) ?? []);
}
