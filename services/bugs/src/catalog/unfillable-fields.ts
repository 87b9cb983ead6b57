import { visibleBugs } from "@lacewing/access";
import type { Field } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import type { Actor } from "../needs.ts";

async function canFill(db: Database, { caller, catalog, directory }: Actor, field: Field): Promise<boolean> {
  // Time is spent on a bug after it is filed, so the form has no input for it.
  if (field.id === "spentHours") return false;
  if (field.type === "groups") return (caller.administrator ? directory.groups : caller.groups).length > 0;
  if (field.type === "bug" || field.type === "bugs")
    return Boolean(await Bugs(db).exists(visibleBugs(caller, catalog)));
  return true;
}

/** Ids of the required fields for which this person has no value to give when filing. A filing does without them. */
export async function unfillableFields(db: Database, actor: Actor, product: string): Promise<Set<string>> {
  const unfillable = new Set<string>();
  for (const field of actor.catalog.fieldsOf(product).filter(({ required }) => required)) {
    const isFillable = actor.catalog.isRequiredIn(field, product) && (await canFill(db, actor, field));
    if (!isFillable) unfillable.add(field.id);
  }
  return unfillable;
}
