import { roleIn } from "@lacewing/access";
import { type BulkResult, type Caller, isProblem, type ops, type RequestOf, refused } from "@lacewing/contracts";
import { newId } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { editBug, toEdit } from "./edit-bug.ts";
import type { Edit } from "./plan-edit.ts";
import { onlyOnce } from "./repeated-requests.ts";

interface Bulk {
  edit: Omit<Edit, "reference">;
  /** The request can come again, and must then change no bug a second time. */
  isRepeatable: boolean;
  /** The numbers of the bugs that have had their turn. */
  done: Set<number>;
}

async function editOne(needs: Needs, actor: Actor, bulk: Bulk, reference: string): Promise<BulkResult> {
  const result: BulkResult = { bug: reference, outcome: "failed", key: null, summary: null, problem: null };
  try {
    const { bug: before } = await getBug(needs.db, actor, reference);
    Object.assign(result, { key: before.key, summary: before.summary });
    if (roleIn(actor.caller, before.product) !== "manager") throw refused("managersOnly");
    // A list can name one bug twice, such as by its number and by its key.
    if (bulk.done.has(before.id)) return { ...result, outcome: "unchanged" };
    const idempotencyKey = bulk.isRepeatable ? `${bulk.edit.batch} ${before.id}` : undefined;
    const { bug, entry } = await editBug(needs, actor, { ...bulk.edit, reference, idempotencyKey, allMustApply: true });
    bulk.done.add(before.id);
    return { ...result, key: bug.key, summary: bug.summary, outcome: entry ? "changed" : "unchanged" };
  } catch (error) {
    if (!isProblem(error)) throw error;
    return { ...result, problem: error.data };
  }
}

/** Each bug is remembered by itself, so repeating a request that was cut short goes on with the bugs that are left. */
export async function updateBugs(
  needs: Needs,
  caller: Caller,
  { idempotencyKey: key, ...input }: RequestOf<typeof ops.updateBugs>,
  manner: Pick<Edit, "givenPeopleStand"> = {},
): Promise<{ items: BulkResult[]; next: null }> {
  if (![caller.role, ...Object.values(caller.productRoles)].includes("manager")) throw refused("managersOnly");
  const actor = await actorOf(needs, caller);
  const batch =
    key === undefined ? newId() : await onlyOnce(needs, { caller, key, content: input }, async () => newId());
  const edit = { ...toEdit(input.edit), ...manner, batch };
  const bulk: Bulk = { edit, isRepeatable: key !== undefined, done: new Set() };
  const items: BulkResult[] = [];
  for (const reference of new Set(input.bugs)) items.push(await editOne(needs, actor, bulk, reference));
  return { items, next: null };
}
