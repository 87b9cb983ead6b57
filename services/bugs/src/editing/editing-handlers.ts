import { ops } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { readDetail } from "../bugs/present-bugs.ts";
import { actorOf, type Needs } from "../needs.ts";
import { updateBugs } from "./bulk-edit.ts";
import { findProductsOfBugs } from "./bulk-form.ts";
import { createBug, describeNewBug } from "./create-bug.ts";
import { describeMove } from "./describe-move.ts";
import { editBug, toEdit } from "./edit-bug.ts";

export const editingHandlers: Handler<Needs>[] = [
  handle(ops.createBug, createBug),
  handle(ops.describeNewBug, describeNewBug),
  handle(ops.describeMove, describeMove),
  handle(ops.findProductsOfBugs, findProductsOfBugs),
  handle(ops.updateBugs, (needs, caller, input) => updateBugs(needs, caller, input)),

  handle(ops.updateBug, async (needs, caller, input) => {
    const { bug: reference, revision, fieldRevisions, description, idempotencyKey, ...edit } = input;
    const actor = await actorOf(needs, caller);
    const { bug } = await editBug(needs, actor, {
      reference,
      revision,
      fieldRevisions,
      description,
      idempotencyKey,
      ...toEdit(edit),
    });
    return readDetail(needs.db, actor, bug);
  }),
];
