// A burndown's picker, its filter bar and its search can each choose a milestone. The latest choice wins.
import { visibleProducts } from "@lacewing/access";
import { type Field, joinMilestone, type Product, splitMilestone } from "@lacewing/contracts";
import { findVisibleOptions, findVisibleProduct } from "@lacewing/query";
import { withChoices, withoutParts } from "../question/choosing.ts";
import { type Choice, type Conditions, chosenFor, chosenValue, isAbsence, textOf } from "../question/conditions.ts";
import { type Asker, conditionsOf, contextOf, getConditions } from "../question/question.ts";
import type { Place, Settle } from "../question/search-form.ts";
import { type Picked, partsAgainst, rewritten, takeMilestone, withPicked } from "./picked.ts";
import type { AskedReport } from "./report-request.ts";
import { usualMilestone } from "./usual-picks.ts";
import { withoutContradictions } from "./warnings.ts";

/** The picker's value for a product's milestone of this name, if it has one. */
function valueIn({ catalog }: Asker, product: Product | undefined, name: string): string | undefined {
  const [option] = product ? catalog.findOptions("milestone", name, product.id) : [];
  return product && option && joinMilestone(product.key, option.name);
}

/** The picker's value for what a name means in a query. With a slash in it, the bare name could be another's value. */
function valueForName(asker: Asker, name: string): string {
  const { catalog } = asker;
  const [only, second] = findVisibleOptions(contextOf(asker), catalog.field("milestone") as Field, name);
  if (!only || !splitMilestone(name)) return name;
  return (second ? undefined : valueIn(asker, catalog.product(only.product ?? ""), name)) ?? only.name;
}

function pickedBy(asker: Asker, value: string): Picked {
  const parts = splitMilestone(value);
  const product = visibleProducts(asker.page.caller, asker.catalog).find(({ key }) => key === parts?.product);
  const isOfProduct = parts && valueIn(asker, product, parts.name);
  return isOfProduct ? { product: parts.product, milestone: parts.name } : { product: "", milestone: value };
}

/** A burndown that is opened from a list of one milestone is of that one, which its picker then stands for. */
export function withMilestoneOfQuery(asker: Asker, asked: AskedReport): AskedReport {
  const conditions = asked.kind === "burndown" && !asked.settings.milestone && conditionsOf(asker, asked.question);
  const taken = conditions && takeMilestone(conditions);
  if (!taken) return asked;
  return {
    ...asked,
    question: { q: rewritten(asked.question.q, taken.rest) },
    settings: { ...asked.settings, milestone: valueForName(asker, taken.name) },
  };
}

/** For a form in which the picker was changed and the search was not: without what the search has against the pick. */
export function afterPicking(asker: Asker, asked: AskedReport): AskedReport {
  const { page } = asker;
  const { question, settings } = asked;
  if (!settings.milestone || settings.milestone === page.query("milestone")) return asked;
  const conditions = question.q === page.query("q") ? conditionsOf(asker, question) : undefined;
  const rest = conditions && withoutContradictions(question.q, conditions, pickedBy(asker, settings.milestone));
  return rest ? { ...asked, question: rest } : asked;
}

/** Moves the picker to the milestone that was clicked in the filter bar, or into the product that was. */
export function movingPicker(asker: Asker, { kept }: Place, { question, settings }: AskedReport): Settle {
  const picked = pickedBy(asker, settings.milestone ?? "");

  function addedTo(changed: Conditions, topic: string): Choice | undefined {
    const before = chosenFor(getConditions(asker, question), topic);
    return chosenFor(changed, topic).find((each) => !isAbsence(each) && !before.some(({ id }) => id === each.id));
  }

  function toMilestone(changed: Conditions, name: string): string {
    const staying = valueIn(asker, findVisibleProduct(changed.context, picked.product), name);
    return staying ?? valueForName(asker, name);
  }

  async function toProduct(changed: Conditions, name: string): Promise<string | undefined> {
    const product = findVisibleProduct(changed.context, name);
    const namesake = valueIn(asker, product, picked.milestone);
    if (namesake && partsAgainst(changed, pickedBy(asker, namesake)).length === 0) return namesake;
    return usualMilestone(asker, textOf(withPicked(changed, { product: name, milestone: "" })));
  }

  return async (changed) => {
    const milestone = addedTo(changed, "milestone:");
    if (milestone) {
      const name = chosenValue(milestone);
      const rest = withoutParts(changed, partsAgainst(changed, { product: "", milestone: name }));
      const conditions = withChoices(rest, "milestone:", []);
      return { conditions, kept: { ...kept, milestone: toMilestone(changed, name) } };
    }
    if (!settings.milestone) return { conditions: changed, kept };
    const product = addedTo(changed, "product:");
    if (product)
      return { conditions: changed, kept: { ...kept, milestone: await toProduct(changed, chosenValue(product)) } };
    const isRuledOut = partsAgainst(changed, picked).length > 0;
    return { conditions: changed, kept: isRuledOut ? { ...kept, milestone: undefined } : kept };
  };
}
