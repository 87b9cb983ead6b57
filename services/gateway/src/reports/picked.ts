// A burndown and release notes have selects for the product and the milestone. Other pages have them in their query.
import { termOf } from "@lacewing/query";
import { withChoices } from "../question/choosing.ts";
import { type Conditions, choiceOf, chosenFor, chosenValue, isAbsence } from "../question/conditions.ts";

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

/** For the way on to a page that has no such selects. */
export function withPicked(conditions: Conditions, { product, milestone }: Picked): Conditions {
  let whole = conditions;
  for (const [name, value] of Object.entries({ product, milestone })) {
    if (value) whole = withChoices(whole, `${name}:`, [choiceOf(whole.context, termOf(name, value))]);
  }
  return whole;
}
