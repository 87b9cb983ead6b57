import { conflict, type Field, type Option, pathOf, wellKnown } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";

/** A filter for the bugs that have an option, whoever may see them. */
export function bugsWith(field: Field, option: Option): Record<string, string> {
  return { [field.type === "flags" ? "flags.type" : pathOf(field)]: option.id };
}

export async function isInUse(db: Database, field: Field, option: Option): Promise<boolean> {
  return Boolean(await Bugs(db).exists(bugsWith(field, option)));
}

const needed: string[] = [wellKnown.resolved, wellKnown.fixed, wellKnown.duplicate];

/** Resolving, release notes, duplicates and filing each rely on one option, which can be renamed but must stay. */
export function checkDispensable({ id, name, field, isDefault }: Option): void {
  if (needed.includes(id)) throw conflict("valueNeeded", { name });
  if (isDefault && (field === "status" || field === "resolution")) throw conflict("valueIsDefault", { name });
}
