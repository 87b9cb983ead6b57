import { roleIn } from "@lacewing/access";
import {
  type BulkResult,
  type Caller,
  itemsOf,
  type OutputOf,
  type ops,
  Problem,
  type RequestOf,
  readField,
} from "@lacewing/contracts";
import { findBug } from "../bugs/find-bug.ts";
import { actorOf, type Needs } from "../needs.ts";
import { updateBugs } from "./bulk-edit.ts";
import { Requests } from "./repeated-requests.ts";

const KEPT_MS = 24 * 3_600_000;

/** Problems with a value as it was typed, whichever bug gets it. */
const TYPOS = [
  ...["noSuchPerson", "noSuchValue", "noSuchBug", "noSuchProduct", "personDisabled", "retiredValue"],
  ...["notADate", "notADateTime", "notANumber", "notAUrl", "notYesOrNo", "tooLong", "tooLow", "tooMany"],
  ...["resolutionNeedsClosed", "fieldNotInProduct"],
];

/** A bug that was not found has no key, and its problem is with the list and not with a value. */
function typoIn(results: BulkResult[]): BulkResult["problem"] | undefined {
  if (results.some(({ outcome }) => outcome !== "failed")) return undefined;
  return results.find(({ key, problem }) => key !== null && problem && TYPOS.includes(problem.code))?.problem;
}

/**
 * A bulk edit as its page needs it. A typo is one refusal. A repeat gets the first results again, and does not go on
 * with the bugs that failed, since reloading a page must change nothing.
 */
export async function submitBulkForm(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.submitBulkForm>,
): Promise<OutputOf<typeof ops.submitBulkForm>> {
  const { db } = needs;
  const _id = input.idempotencyKey && `bulk ${caller.id} ${input.idempotencyKey}`;
  const earlier = _id && (await Requests(db).findById(_id).lean());
  if (earlier) return { items: earlier.result as BulkResult[], next: null };

  const { items } = await updateBugs(needs, caller, input, { givenPeopleStand: true });
  const typo = typoIn(items);
  if (typo) throw new Problem(typo.status, typo.code, typo.parameters);
  if (_id) {
    const results = { result: items, expiresAt: new Date(Date.now() + KEPT_MS) };
    await Requests(db).updateOne({ _id }, { $setOnInsert: results }, { upsert: true });
  }
  return { items, next: null };
}

/** A key does not tell: a bug that has moved still answers to its former ones. */
export async function findProductsOfBugs(
  needs: Needs,
  caller: Caller,
  { bugs }: RequestOf<typeof ops.findProductsOfBugs>,
): Promise<OutputOf<typeof ops.findProductsOfBugs>> {
  const actor = await actorOf(needs, caller);
  const { catalog } = actor;
  const lists = catalog.fields.filter(({ type }) => type === "multiChoice");
  const ids = new Set<string>();
  const held = new Set<string>();
  for (const reference of bugs) {
    const bug = (await findBug(needs.db, actor, reference))?.bug;
    if (!bug || roleIn(caller, bug.product) !== "manager") continue;
    ids.add(bug.product);
    for (const id of lists.flatMap((field) => itemsOf(readField(bug, field)))) held.add(String(id));
  }
  return {
    products: catalog.products.filter(({ id }) => ids.has(id)).map(({ key }) => key),
    retired: [...held].filter((id) => catalog.option(id)?.retired),
  };
}
