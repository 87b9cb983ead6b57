import { visibleBugs, visibleProducts } from "@lacewing/access";
import { type Caller, type OutputOf, ops, pageOf, type RequestOf } from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { actorOf, type Needs } from "../needs.ts";
import { getKnownProduct } from "../products/product-handlers.ts";
import { createOption, updateOption } from "./edit-option.ts";
import { getOption, getScope, presentOption } from "./find-option.ts";
import { deleteOption, mergeOption } from "./remove-option.ts";
import { workflowHandlers } from "./workflow.ts";

async function listMilestones(
  needs: Needs,
  caller: Caller,
  { product, ...request }: RequestOf<typeof ops.listMilestones>,
): Promise<OutputOf<typeof ops.listMilestones>> {
  const actor = await actorOf(needs, caller);
  const { catalog } = actor;
  const products = product ? [getKnownProduct(actor, product)] : visibleProducts(caller, catalog);
  const { items, next } = pageOf(
    products.flatMap(({ id }) => catalog.optionsOf("milestone", id)),
    request,
  );
  const counts = await Bugs(needs.db).aggregate<{ _id: { milestone: string; status: string }; count: number }>([
    { $match: { milestone: { $in: items.map(({ id }) => id) }, ...visibleBugs(caller, catalog) } },
    { $group: { _id: { milestone: "$milestone", status: "$status" }, count: { $sum: 1 } } },
  ]);
  const countOf = (milestone: string, open: boolean): number =>
    counts
      .filter(({ _id }) => _id.milestone === milestone && catalog.isOpen(_id.status) === open)
      .reduce((sum, { count }) => sum + count, 0);
  return {
    items: items.map((each) => ({
      ...presentOption(actor, each),
      openBugs: countOf(each.id, true),
      closedBugs: countOf(each.id, false),
    })),
    next,
  };
}

export const optionHandlers: Handler<Needs>[] = [
  ...workflowHandlers,
  handle(ops.createOption, createOption),
  handle(ops.updateOption, updateOption),
  handle(ops.mergeOption, mergeOption),
  handle(ops.deleteOption, deleteOption),
  handle(ops.listMilestones, listMilestones),

  handle(ops.listOptions, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    const { items, next } = pageOf(getScope(actor, input).options, input);
    return { items: items.map((option) => presentOption(actor, option)), next };
  }),

  handle(ops.getOption, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return presentOption(actor, getOption(actor, getScope(actor, input), input.value));
  }),
];
