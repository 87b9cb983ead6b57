// An address that a colleague sends can name what its reader does not know: a product that is hidden from them, or a
// field that has been retired since.
import { canSeeField } from "@lacewing/access";
import { Problem } from "@lacewing/contracts";
import {
  type FieldTerm,
  fieldNameIn,
  findFieldNamed,
  findVisibleOptions,
  findVisibleProduct,
  type QueryContext,
} from "@lacewing/query";
import { withChoices, withEachPart } from "./choosing.ts";
import { type Choice, chosenValue, isAbsence, isSetting, textOf } from "./conditions.ts";
import { withoutValues } from "./pruning.ts";
import { type Asker, changedTo, conditionsOf, type Question } from "./question.ts";

/** Only products and their own values can be hidden. Any other unknown value is a typing mistake. */
function mayBeHidden(context: QueryContext, choice: Choice): boolean {
  const { field } = choice;
  if (!field || isAbsence(choice) || choice.topic !== `${field.id}:`) return false;
  if (field.type === "product") return !findVisibleProduct(context, chosenValue(choice));
  return field.perProduct && findVisibleOptions(context, field, chosenValue(choice)).length === 0;
}

/** Of `product:WEB,SEC` a page answers the part that its reader knows, and says so. A typing mistake is told alike. */
export function withKnownAlternatives(asker: Asker, question: Question): Question {
  const asked = conditionsOf(asker, question);
  if (!asked) return question;
  let conditions = asked;
  const leftOut: string[] = [];
  for (const { topic, choices } of asked.parts.filter(isSetting)) {
    const unknown = choices.filter((choice) => mayBeHidden(asked.context, choice));
    const known = choices.filter((choice) => !unknown.includes(choice));
    if (known.length === 0) continue;
    conditions = withChoices(conditions, topic, known);
    leftOut.push(...unknown.map(chosenValue));
  }
  if (leftOut.length === 0) return question;
  asker.page.problem ??= new Problem(200, "valuesLeftOut", { values: leftOut.join(", "), count: leftOut.length });
  return changedTo(conditions, question);
}

/** Undefined unless this is the name of a retired field. */
export function withoutRetiredField(asker: Asker, q: string, name: string): string | undefined {
  const { page, catalog } = asker;
  const field = findFieldNamed(catalog.fields, name);
  const conditions = conditionsOf(asker, { q });
  if (!conditions || !field?.retired || !canSeeField(page.caller, catalog, field)) return undefined;
  const isRetired = (text: string): boolean => findFieldNamed(catalog.fields, text) === field;
  const namesField = (term: FieldTerm): boolean => isRetired(fieldNameIn(term, chosenValue({ term })));
  const rest = withEachPart(conditions, (node) => withoutValues(node, namesField));
  return textOf({ ...rest, sort: rest.sort.filter((key) => !isRetired(key.name)) });
}
