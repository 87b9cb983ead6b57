// A field that is shown only for some values of another takes no value while it is hidden.
import { applies, type BugRecord, type Catalog, type Field } from "@lacewing/contracts";
import { type GivenValues, isBlank } from "./given-values.ts";

/** The fields that decide whether this one applies, nearest first. */
export function fieldsAbove(catalog: Catalog, field: Field): Field[] {
  const above: Field[] = [];
  let other = catalog.field(field.shownWhen?.field ?? "");
  while (other && !above.includes(other)) {
    above.push(other);
    other = catalog.field(other.shownWhen?.field ?? "");
  }
  return above;
}

/**
 * The bug with those of the given values that apply to it once all are set. Emptying a hidden field is allowed.
 * `apply` parses values into a bug, and `outcomeOf` adds what follows by itself, such as a resolution.
 */
export async function withApplyingValues(
  catalog: Catalog,
  start: BugRecord,
  given: GivenValues,
  apply: (bug: BugRecord, values: GivenValues) => Promise<BugRecord>,
  outcomeOf: (bug: BugRecord) => BugRecord = (bug) => bug,
): Promise<BugRecord> {
  const available = catalog.fieldsOf(start.product);
  const dependent = [...given].filter(([field]) => field.shownWhen && available.includes(field));
  const independent = [...given].filter(([field]) => !dependent.some(([each]) => each === field));
  const depthOf = (field: Field): number => fieldsAbove(catalog, field).length;
  let bug = await apply(start, new Map(independent));
  for (const [field, value] of dependent.toSorted(([a], [b]) => depthOf(a) - depthOf(b))) {
    const isShown = applies(field, outcomeOf(bug), (id) => catalog.field(id));
    if (isShown || isBlank(value)) bug = await apply(bug, new Map([[field, value]]));
  }
  return bug;
}

/** The given fields whose values were left out of this bug. */
export function leftOutOf(catalog: Catalog, bug: BugRecord, given: GivenValues): Field[] {
  const filled = [...given].flatMap(([field, value]) => (isBlank(value) ? [] : field));
  return filled.filter((field) => !applies(field, bug, (id) => catalog.field(id)));
}
