// What a control does to the conditions. The latest choice wins: an earlier one that it contradicts is taken out.
import { type Field, hasOptions, type Option } from "@lacewing/contracts";
import {
  type FieldTerm,
  findSearchableField,
  findVisibleOptions,
  join,
  possibleStatuses,
  type QueryNode,
  rulesOut,
  termOf,
} from "@lacewing/query";
import {
  type Choice,
  type Conditions,
  choiceOf,
  chosenFor,
  chosenProducts,
  chosenValue,
  isSetting,
  nodeOf,
  OPENNESS,
  type Openness,
  type Part,
  partsOf,
} from "./conditions.ts";
import { withoutContradiction, withoutValues } from "./pruning.ts";

/** With these in place of the topic's choices, at the same place in the query. */
export function withChoices(conditions: Conditions, topic: string, choices: Choice[]): Conditions {
  const { parts } = conditions;
  const place = parts.findIndex((part) => isSetting(part) && part.topic === topic);
  const settings = choices.length > 0 ? [{ topic, choices }] : [];
  return { ...conditions, parts: place < 0 ? [...parts, ...settings] : parts.toSpliced(place, 1, ...settings) };
}

export function withoutParts(conditions: Conditions, parts: Part[]): Conditions {
  return { ...conditions, parts: conditions.parts.filter((part) => !parts.includes(part)) };
}

/** `change` gives what becomes of a part, or undefined if it goes. */
export function withEachPart(conditions: Conditions, change: (node: QueryNode) => QueryNode | undefined): Conditions {
  const nodes = conditions.parts.flatMap((part) => change(nodeOf(part)) ?? []);
  return { ...conditions, parts: partsOf(conditions.context, join("and", nodes)) };
}

function allowsAny({ context }: Conditions, node: QueryNode, statuses: Option[]): boolean {
  const possible = possibleStatuses(context, node);
  // A part that nothing can meet is the person's own to take out.
  return possible.length === 0 || possible.some((status) => statuses.includes(status));
}

/** Without the terms that keep out every bug in these statuses. */
function withRoomFor(conditions: Conditions, statuses: Option[]): Conditions {
  const contradicts = (node: QueryNode): boolean => !allowsAny(conditions, node, statuses);
  return withEachPart(conditions, (node) => withoutContradiction(node, contradicts));
}

function isFieldOf(field: Field | undefined, products: string[]): boolean {
  return field?.products?.some((id) => products.includes(id)) ?? true;
}

/** Whether a bug of one of these products can meet the term. Without any, whether it is every product's. */
function appliesIn({ context }: Conditions, term: FieldTerm, products: string[]): boolean {
  const { field } = choiceOf(context, term);
  if (!isFieldOf(field, products)) return false;
  if (!field || !hasOptions(field) || /^(?:has|no)$/i.test(term.name)) return true;
  const options = findVisibleOptions(context, field, chosenValue({ term }));
  return options.length === 0 || options.some(({ product }) => product === null || products.includes(product));
}

/** A component, a milestone or a field goes with the last of its products, wherever in the query it stands. */
function withinProducts(before: Conditions, after: Conditions): Conditions {
  const former = chosenProducts(before).map(({ id }) => id);
  const products = chosenProducts(after).map(({ id }) => id);
  function isLeftBehind(term: FieldTerm): boolean {
    return !appliesIn(after, term, products) && (former.length === 0 || appliesIn(after, term, former));
  }
  const sort = after.sort.filter(({ name }) => isFieldOf(findSearchableField(after.context, name), products));
  return { ...withEachPart(after, (node) => withoutValues(node, isLeftBehind)), sort };
}

function withChanged(conditions: Conditions, { topic }: Choice, choices: Choice[]): Conditions {
  const changed = withChoices(conditions, topic, choices);
  return topic === "product:" ? withinProducts(conditions, changed) : changed;
}

function isChosen(conditions: Conditions, { topic, id }: Choice): boolean {
  return chosenFor(conditions, topic).some((choice) => choice.id === id);
}

/** Adds an alternative. A limit such as `updated>-7d` takes the place of the one before. */
export function choose(conditions: Conditions, term: FieldTerm): Conditions {
  const choice = choiceOf(conditions.context, term);
  if (isChosen(conditions, choice)) return conditions;
  const others = term.operator === ":" ? chosenFor(conditions, choice.topic) : [];
  const chosen = withChanged(conditions, choice, [...others, choice]);
  const contradicts = choice.field && rulesOut(conditions.context, choice.field, term);
  const possible = contradicts ? withEachPart(chosen, (node) => withoutContradiction(node, contradicts)) : chosen;
  const statuses = possibleStatuses(conditions.context, term);
  return statuses.length > 0 ? withRoomFor(possible, statuses) : possible;
}

/** What a click on a menu's item does: chooses it, or takes it back. */
export function toggle(conditions: Conditions, term: FieldTerm): Conditions {
  const choice = choiceOf(conditions.context, term);
  if (!isChosen(conditions, choice)) return choose(conditions, term);
  const others = chosenFor(conditions, choice.topic).filter(({ id }) => id !== choice.id);
  return withChanged(conditions, choice, others);
}

export function withOpenness(conditions: Conditions, openness: Openness): Conditions {
  if (openness === "all") return withChoices(conditions, OPENNESS, []);
  const { context } = conditions;
  const term = termOf("is", openness);
  const statuses = possibleStatuses(context, term);
  const chosen = withChoices(conditions, OPENNESS, [choiceOf(context, term)]);
  // Of `status:CONFIRMED,RESOLVED` too, though some of its bugs would be found.
  const isAgainst = (each: FieldTerm): boolean => !allowsAny(chosen, each, statuses);
  const narrowed = withEachPart(chosen, (node) => (node.kind === "field" ? withoutValues(node, isAgainst) : node));
  return withRoomFor(narrowed, statuses);
}

/** Widened so that bugs in this status are found too. */
export function admitting(conditions: Conditions, status: Option): Conditions {
  const hasStatuses = chosenFor(conditions, "status:").length > 0;
  const widened = hasStatuses ? choose(conditions, termOf("status", status.name)) : conditions;
  return withRoomFor(widened, [status]);
}
