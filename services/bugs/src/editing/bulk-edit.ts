import { roleIn } from "@lacewing/access";
import { type BulkResult, type Caller, isProblem, type ops, type RequestOf, refused } from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { editBug, toEdit } from "./edit-bug.ts";
import type { Edit } from "./plan-edit.ts";

async function editOne(needs: Needs, actor: Actor, edit: Edit): Promise<BulkResult> {
  const result: BulkResult = { bug: edit.reference, outcome: "failed", key: null, summary: null, problem: null };
  try {
    const { bug: before } = await getBug(needs.db, actor, edit.reference);
    Object.assign(result, { key: before.key, summary: before.summary });
    if (roleIn(actor.caller, before.product) !== "manager") throw refused("managersOnly");
    const { bug, entry } = await editBug(needs, actor, edit);
    return { ...result, key: bug.key, summary: bug.summary, outcome: entry ? "changed" : "unchanged" };
  } catch (error) {
    if (!isProblem(error)) throw error;
    return { ...result, problem: error.data };
  }
}

export async function updateBugs(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.updateBugs>,
): Promise<{ items: BulkResult[]; next: null }> {
  if (![caller.role, ...Object.values(caller.productRoles)].includes("manager")) throw refused("managersOnly");
  const actor = await actorOf(needs, caller);
  const edit = { ...toEdit(input.edit), batch: newId() };
  const items: BulkResult[] = [];
  for (const reference of new Set(input.bugs)) items.push(await editOne(needs, actor, { ...edit, reference }));
  return { items, next: null };
}
