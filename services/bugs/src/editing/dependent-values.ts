// A field that is shown only for some values of another takes no value while it is hidden.
import { applies, type BugRecord, type Catalog, type Field, invalid } from "@lacewing/contracts";
import { type GivenValues, isBlank } from "./given-values.ts";

/** How many conditions stand above a field. */
function depthOf(catalog: Catalog, field: Field): number {
  const above = new Set<string>();
  let id = field.shownWhen?.field;
  while (id !== undefined && !above.has(id)) {
    above.add(id);
    id = catalog.field(id)?.shownWhen?.field;
  }
  return above.size;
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
  let bug = await apply(start, new Map(independent));
  for (const [field, value] of dependent.toSorted(([a], [b]) => depthOf(catalog, a) - depthOf(catalog, b))) {
    const isShown = applies(field, outcomeOf(bug), (id) => catalog.field(id));
    if (isShown || isBlank(value)) bug = await apply(bug, new Map([[field, value]]));
  }
  return bug;
}

/** For an edit whose sender does not get to see the bug, and so could not tell that a value was left out. */
export function checkAllApply(catalog: Catalog, bug: BugRecord, given: GivenValues): void {
  for (const [field, value] of given) {
    if (isBlank(value) || applies(field, bug, (id) => catalog.field(id))) continue;
    throw invalid("fieldDoesNotApply", { field: field.name });
  }
}
