import { canSeeBug } from "@lacewing/access";
import { type BugRecord, isProblem, itemsOf, LINK_BATCH, Problem, type StoredChange } from "@lacewing/contracts";
import type { Transaction } from "@lacewing/service";
import { newId } from "@lacewing/service";
import { loadBug } from "../bugs/find-bug.ts";
import { isSeenBy } from "../editing/component-people.ts";
import { diffBugs } from "../editing/diff-bugs.ts";
import { recordEdit } from "../editing/record-edit.ts";
import type { Actor, Needs } from "../needs.ts";
import { checkAllowed } from "../rules/can-change.ts";
import { stepsOf } from "../rules/steps.ts";

export const opposites = { dependsOn: "blocks", blocks: "dependsOn", related: "related" } as const;
const linkFields = Object.keys(opposites) as (keyof typeof opposites)[];

/** The other bug, with its links to `bug` as `bug` has them. */
function facing(bug: BugRecord, other: BugRecord, changes: StoredChange[]): BugRecord {
  const mirrored = { ...other };
  for (const field of linkFields.filter((each) => changes.some((change) => change.field === each))) {
    const rest = other[opposites[field]].filter((id) => id !== bug.id);
    mirrored[opposites[field]] = bug[field].includes(other.id) ? [...rest, bug.id] : rest;
  }
  return mirrored;
}

/** The reporter of a duplicate follows the original, unless being on its CC would show them what they cannot see. */
async function withReporter(needs: Needs, actor: Actor, duplicate: BugRecord, original: BugRecord) {
  const { reporter } = duplicate;
  if (original.reporter === reporter || original.cc.includes(reporter)) return original;
  const follows = await isSeenBy(needs, actor.catalog, reporter, original);
  return follows ? { ...original, cc: [...original.cc, reporter] } : original;
}

/** A batch for an edit that also changes other bugs, so that someone who is on several of them gets one mail. */
export function linkBatchFor(changes: StoredChange[]): string | undefined {
  return changes.some(({ field }) => field in opposites || field === "duplicateOf") ? LINK_BATCH + newId() : undefined;
}

/** A refusal names the other bug in `linked`, since it would else seem to be about the one that was edited. */
function checkFarEnd(actor: Actor, other: BugRecord, changes: StoredChange[]): void {
  try {
    const steps = changes.flatMap((change) => stepsOf(actor, other, change));
    checkAllowed(actor, other, steps, { unlessDenied: true });
  } catch (error) {
    if (!isProblem(error) || !canSeeBug(actor.caller, actor.catalog, other)) throw error;
    throw new Problem(error.status, error.code, { ...error.parameters, linked: other.key }, error.extra);
  }
}

/**
 * Brings the far ends of the links that an edit changed into line, each with an entry in its own history.
 * The rules are asked about the far ends of the changes in `judged`.
 */
export async function mirrorLinks(
  needs: Needs,
  transaction: Transaction,
  actor: Actor,
  bug: BugRecord,
  changes: StoredChange[],
  batch?: string,
  judged = changes,
): Promise<void> {
  const original = changes.some(({ field }) => field === "duplicateOf") ? bug.duplicateOf : null;
  const linked = changes.flatMap(({ field, from, to }) => (field in opposites ? [from, to].flatMap(itemsOf) : []));
  for (const id of new Set([...linked, ...itemsOf(original)])) {
    // An imported link can lead to a bug that did not come along.
    const before = await loadBug(needs.db, { _id: id }, transaction.session);
    if (!before) continue;
    const mirrored = facing(bug, before.bug, changes);
    checkFarEnd(actor, before.bug, diffBugs(actor.catalog, before.bug, facing(bug, before.bug, judged)));

    const after = id === original ? await withReporter(needs, actor, bug, mirrored) : mirrored;
    const own = diffBugs(actor.catalog, before.bug, after);
    if (own.length > 0) await recordEdit(needs.db, transaction, actor, { before, after, changes: own, batch });
  }
}
