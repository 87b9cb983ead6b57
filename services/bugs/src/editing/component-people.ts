import { canSeeBug } from "@lacewing/access";
import { type BugRecord, type Catalog, isProblem, ops } from "@lacewing/contracts";
import type { Needs } from "../needs.ts";

/** Whether someone who is not the caller sees a bug. An account that is not active sees none. */
export async function isSeenBy({ bus }: Needs, catalog: Catalog, person: string, bug: BugRecord): Promise<boolean> {
  try {
    const { caller } = await bus.client.call(ops.actFor, { person });
    return canSeeBug(caller, catalog, bug);
  } catch (error) {
    if (isProblem(error, 404)) return false;
    throw error;
  }
}

/** Being on a bug shows it, so naming oneself as a component's default must not put one on a bug that one does not see. */
async function selfNamedOutsiders(needs: Needs, catalog: Catalog, bug: BugRecord): Promise<string[]> {
  if (!bug.private && bug.groups.length === 0) return [];
  const outsiders: string[] = [];
  for (const person of catalog.option(bug.component)?.selfNamed ?? []) {
    if (!(await isSeenBy(needs, catalog, person, bug))) outsiders.push(person);
  }
  return outsiders;
}

/**
 * A new component brings its people, in place of none or of those that the old component had brought.
 * `asked` holds the ids of the fields that the editor set themselves.
 */
export async function withComponentPeople(
  needs: Needs,
  catalog: Catalog,
  bug: BugRecord,
  formerComponent: string | null,
  asked: ReadonlySet<string>,
): Promise<BugRecord> {
  if (bug.component === formerComponent) return bug;
  const former = catalog.option(formerComponent);
  const now = catalog.option(bug.component);
  const outsiders = await selfNamedOutsiders(needs, catalog, bug);

  function pick(field: "assignee" | "qaContact", old?: string | null, fresh?: string | null): string | null {
    if (asked.has(field) || !fresh || outsiders.includes(fresh)) return bug[field];
    return bug[field] === null || bug[field] === old ? fresh : bug[field];
  }
  const defaultCc = (now?.defaultCc ?? []).filter((person) => !outsiders.includes(person));
  return {
    ...bug,
    assignee: pick("assignee", former?.defaultAssignee, now?.defaultAssignee),
    qaContact: pick("qaContact", former?.defaultQaContact, now?.defaultQaContact),
    cc: [...new Set([...bug.cc, ...defaultCc])],
  };
}
