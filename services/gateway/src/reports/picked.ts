// A burndown and release notes have selects for the product and the milestone. Other pages have them in their query.
import { type Field, nameKey } from "@lacewing/contracts";
import { findVisibleOptions, findVisibleProduct, termOf } from "@lacewing/query";
import { withChoices } from "../question/choosing.ts";
import {
  type Choice,
  type Conditions,
  choiceOf,
  chosenFor,
  chosenValue,
  isAbsence,
  isSetting,
  type Part,
  partsOf,
  textOf,
} from "../question/conditions.ts";

/** A product's key and a milestone's name. Either is "" where it is not picked. */
export interface Picked {
  product: string;
  milestone: string;
}

/** If the query asks for just one milestone: its name, and the other conditions. */
export function takeMilestone(conditions: Conditions): { name: string; rest: Conditions } | undefined {
  const [only, second] = chosenFor(conditions, "milestone:");
  if (!only || second || isAbsence(only)) return undefined;
  return { name: chosenValue(only), rest: withChoices(conditions, "milestone:", []) };
}

/** As in Bugzilla, a leading ALL means bugs in every state. */
export const asksForAll = (q: string): boolean => /^\s*ALL(?:\s|$)/.test(q);

/** The text of conditions that were made from `q`. Its leading ALL is none of them, and matters to release notes. */
export function rewritten(q: string, conditions: Conditions): string {
  return `${asksForAll(q) ? "ALL " : ""}${textOf(conditions)}`.trim();
}

/** Whether a choice of a product or a milestone names the picked one. Undefined where the choice does not decide it. */
function namesPicked({ context }: Conditions, choice: Choice, { product, milestone }: Picked): boolean | undefined {
  const value = chosenValue(choice);
  if (choice.topic === "product:") {
    const named = isAbsence(choice) ? undefined : findVisibleProduct(context, value);
    if (product) return named?.key === product;
    const isLacking = named && milestone && context.catalog.findOptions("milestone", milestone, named.id).length === 0;
    return isLacking ? false : undefined;
  }
  if (choice.topic !== "milestone:") return undefined;
  if (isAbsence(choice)) return milestone ? false : undefined;
  const productId = findVisibleProduct(context, product)?.id;
  const options = findVisibleOptions(context, choice.field as Field, value).filter(
    (option) => !productId || option.product === productId,
  );
  if (milestone) return options.some(({ name }) => nameKey(name) === nameKey(milestone));
  return options.length === 0 ? false : undefined;
}

/** The parts of the query that no bug of what is picked can meet. */
export function partsAgainst(conditions: Conditions, picked: Picked): Part[] {
  function verdictsOf(part: Part | undefined): (boolean | undefined)[] {
    return part && isSetting(part)
      ? part.choices.map((choice) => namesPicked(conditions, choice, picked))
      : [undefined];
  }
  return conditions.parts.filter((part) => {
    if (isSetting(part) || part.kind !== "not") return verdictsOf(part).every((verdict) => verdict === false);
    const [negated, second] = partsOf(conditions.context, part.part);
    return !second && verdictsOf(negated).includes(true);
  });
}

/** For the way on to a page that has no such selects. */
export function withPicked(conditions: Conditions, { product, milestone }: Picked): Conditions {
  let whole = conditions;
  for (const [name, value] of Object.entries({ product, milestone })) {
    if (value) whole = withChoices(whole, `${name}:`, [choiceOf(whole.context, termOf(name, value))]);
  }
  return whole;
}
