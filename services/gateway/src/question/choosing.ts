// What a control does to the conditions. The latest choice wins: an earlier one that it contradicts is taken out.
import { hasOptions, type Option } from "@lacewing/contracts";
import { type FieldTerm, findVisibleOptions, possibleStatuses, type QueryNode, termOf } from "@lacewing/query";
import {
  type Choice,
  type Conditions,
  choiceOf,
  chosenFor,
  chosenProducts,
  chosenValue,
  isAbsence,
  isSetting,
  nodeOf,
  OPENNESS,
  type Openness,
  type Part,
} from "./conditions.ts";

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

/** A setting that is left without a choice goes as a whole. */
function keepingChoices(parts: Part[], isKept: (choice: Choice) => boolean): Part[] {
  return parts
    .map((part) => (isSetting(part) ? { ...part, choices: part.choices.filter(isKept) } : part))
    .filter((part) => !isSetting(part) || part.choices.length > 0);
}

function allowsAny({ context }: Conditions, node: QueryNode, statuses: Option[]): boolean {
  const possible = possibleStatuses(context, node);
  // A part that nothing can meet is the person's own to take out.
  return possible.length === 0 || possible.some((status) => statuses.includes(status));
}

/** Without the parts that no bug in any of these statuses can meet. */
function withoutPartsAgainst(conditions: Conditions, statuses: Option[]): Conditions {
  return { ...conditions, parts: conditions.parts.filter((part) => allowsAny(conditions, nodeOf(part), statuses)) };
}

/** Whether a bug of one of these products can meet the choice. Without any, whether it is every product's. */
function appliesIn({ context }: Conditions, choice: Choice, products: string[]): boolean {
  const { field, term } = choice;
  // A bug that was moved has had the values of its former product.
  if (!field || term.operator === "was") return true;
  if (field.products?.some((id) => products.includes(id)) === false) return false;
  if (!hasOptions(field) || isAbsence(choice)) return true;
  const options = findVisibleOptions(context, field, chosenValue(choice));
  return options.length === 0 || options.some(({ product }) => product === null || products.includes(product));
}

/** A component, a milestone or a field goes with the last of its products. */
function withinProducts(conditions: Conditions): Conditions {
  const products = chosenProducts(conditions).map(({ id }) => id);
  const parts = keepingChoices(conditions.parts, (choice) => appliesIn(conditions, choice, products));
  return { ...conditions, parts };
}

function withChanged(conditions: Conditions, { topic }: Choice, choices: Choice[]): Conditions {
  const changed = withChoices(conditions, topic, choices);
  return topic === "product:" ? withinProducts(changed) : changed;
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
  const statuses = possibleStatuses(conditions.context, term);
  return statuses.length > 0 ? withoutPartsAgainst(chosen, statuses) : chosen;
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
  const parts = keepingChoices(chosen.parts, (choice) => allowsAny(chosen, choice.term, statuses));
  return withoutPartsAgainst({ ...chosen, parts }, statuses);
}

/** Widened so that bugs in this status are found too. */
export function admitting(conditions: Conditions, status: Option): Conditions {
  const hasStatuses = chosenFor(conditions, "status:").length > 0;
  const widened = hasStatuses ? choose(conditions, termOf("status", status.name)) : conditions;
  return withoutPartsAgainst(widened, [status]);
}
