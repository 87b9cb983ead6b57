import type { BugEdit, BugRecord } from "@lacewing/contracts";
import type { Transaction } from "@lacewing/service";
import { getBug } from "../bugs/find-bug.ts";
import { setDescription } from "../comments/update-comment.ts";
import { Entries, type Entry } from "../history/entry-model.ts";
import { linkBatchFor, mirrorLinks } from "../links/mirror-links.ts";
import type { Actor, Needs } from "../needs.ts";
import { nextKey } from "./identity.ts";
import { checkPlan, type Edit, planEdit } from "./plan-edit.ts";
import { recordEdit } from "./record-edit.ts";
import { onlyOnce } from "./repeated-requests.ts";

export function toEdit({ comment, ...values }: BugEdit): Pick<Edit, "values" | "comment"> {
  return { values, comment: typeof comment === "string" ? { text: comment, private: false } : comment };
}

interface Edited {
  bug: BugRecord;
  /** Null when there was nothing to change. */
  entry: Entry | null;
}

async function applyEdit(needs: Needs, transaction: Transaction, actor: Actor, edit: Edit): Promise<Edited> {
  const { db } = needs;
  if (edit.description !== undefined) await setDescription(db, transaction, actor, { ...edit, text: edit.description });
  const before = await getBug(db, actor, edit.reference, transaction.session);
  const plan = await planEdit(needs, transaction, actor, before.bug, edit);
  const { changes, comment, destination } = plan;
  if (changes.length === 0 && !comment) return { bug: before.bug, entry: null };
  await checkPlan(needs, transaction, actor, plan);

  const { key, formerKeys } = before.bug;
  const moved = destination && { key: await nextKey(db, destination), formerKeys: [...formerKeys, key] };
  const after = { ...plan.after, ...moved };
  const batch = edit.batch ?? linkBatchFor(changes);
  const edited = await recordEdit(db, transaction, actor, { before, after, changes, comment, batch });
  await mirrorLinks(needs, transaction, actor, edited.bug, changes, batch);
  return edited;
}

/** The command behind every change of a bug's fields and every comment, whichever way it came in. */
export async function editBug(needs: Needs, actor: Actor, edit: Edit): Promise<Edited> {
  const { idempotencyKey: key, ...content } = edit;
  let fresh: Edited | undefined;
  // Taking turns here spares the database the conflicts of many who write to one bug.
  const done = await needs.queue(`bug ${edit.reference}`, () =>
    onlyOnce(needs, { caller: actor.caller, key, content }, async (transaction) => {
      fresh = await applyEdit(needs, transaction, actor, edit);
      return { bug: fresh.bug.id, entry: fresh.entry?._id ?? null };
    }),
  );
  if (fresh && (fresh.entry?._id ?? null) === done.entry) return fresh;
  const { bug } = await getBug(needs.db, actor, done.bug);
  return { bug, entry: await Entries(needs.db).findById(done.entry).lean() };
}
