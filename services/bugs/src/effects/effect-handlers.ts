import { visibleBugs } from "@lacewing/access";
import { type Caller, type CatalogChange, type Effect, type OutputOf, ops, type RequestOf } from "@lacewing/contracts";
import { type Call, type Handler, handle, inputProblem } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { createField, updateField } from "../fields/field-handlers.ts";
import { actorOf, type Needs } from "../needs.ts";
import { createOption, updateOption } from "../options/edit-option.ts";
import { presentOption } from "../options/find-option.ts";
import { deleteOption, mergeInCatalog, planMerge } from "../options/remove-option.ts";
import { setWorkflow } from "../options/workflow.ts";
import { knowsOf, updateProduct } from "../products/product-handlers.ts";
import { SavedSearches } from "../search/saved/saved-search-model.ts";
import { fieldEffects } from "./field-effects.ts";
import { optionEffects } from "./option-effects.ts";
import type { Outlook } from "./outlook.ts";
import { productEffects } from "./product-effects.ts";
import { tryOut } from "./try-out.ts";

/** Each is one transaction. Of a merge, that is the part which leaves the bugs alone. */
const changes: Record<CatalogChange, Handler<Needs>> = {
  updateProduct: handle(ops.updateProduct, updateProduct),
  createField: handle(ops.createField, createField),
  updateField: handle(ops.updateField, updateField),
  createOption: handle(ops.createOption, createOption),
  updateOption: handle(ops.updateOption, updateOption),
  deleteOption: handle(ops.deleteOption, deleteOption),
  setWorkflow: handle(ops.setWorkflow, setWorkflow),
  mergeOption: handle(ops.mergeOption, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return presentOption(actor, await mergeInCatalog(needs, caller, planMerge(actor, input)));
  }),
};

async function effectsOf(outlook: Outlook): Promise<Effect[]> {
  const { caller, catalog, after } = outlook;
  const effects: Effect[] = [];
  for (const product of catalog.products.filter((each) => knowsOf(caller, each))) {
    effects.push(...(await productEffects(outlook, product, after.product(product.id) ?? product)));
  }
  // The value that goes comes first, since what happens to the others follows from it.
  const options = catalog.fields
    .flatMap(({ id }) => catalog.optionsOf(id))
    .map((each) => ({ each, changed: after.option(each.id) ?? each }));
  for (const { each, changed } of options.sort((a, b) => Number(b.changed.retired) - Number(a.changed.retired))) {
    effects.push(...(await optionEffects(outlook, each, changed)));
  }
  for (const field of after.fields) effects.push(...(await fieldEffects(outlook, catalog.field(field.id), field)));
  return effects;
}

async function listEffects(
  needs: Needs,
  caller: Caller,
  { operation, input }: RequestOf<typeof ops.listEffects>,
  call: Call,
): Promise<OutputOf<typeof ops.listEffects>> {
  const { op, run } = changes[operation];
  await call.authorise(op, call.token ?? "");
  const parsed = op.input.safeParse(input, { reportInput: true });
  if (!parsed.success) throw inputProblem(parsed.error.issues[0] as (typeof parsed.error.issues)[number]);
  const { directory, rules } = await actorOf(needs, caller);
  const { before, after } = await tryOut(needs, (trying) => run(trying, caller, parsed.data, call));
  return {
    final: operation === "mergeOption" || operation === "deleteOption",
    effects: await effectsOf({ needs, caller, token: call.token, directory, rules, catalog: before, after }),
  };
}

async function describeGroupUse(
  needs: Needs,
  caller: Caller,
  { group }: RequestOf<typeof ops.describeGroupUse>,
): Promise<OutputOf<typeof ops.describeGroupUse>> {
  const { catalog, rules } = await actorOf(needs, caller);
  const products = catalog.products.filter((product) => product.groups.includes(group) && knowsOf(caller, product));
  const naming = rules.filter((rule) => [...rule.groups, ...rule.from, ...rule.to].includes(group));
  const shared = caller.groups.includes(group) ? await SavedSearches(needs.db).find({ group }).lean() : [];
  return {
    products: products.map(({ name }) => name),
    bugs: await Bugs(needs.db).countDocuments({
      $and: [{ restricted: true, groups: group }, visibleBugs(caller, catalog)],
    }),
    rules: caller.administrator ? naming.map(({ name }) => name) : [],
    sharedSearches: shared.map(({ name }) => name).sort(),
  };
}

export const effectHandlers: Handler<Needs>[] = [
  handle(ops.listEffects, listEffects),
  handle(ops.describeGroupUse, describeGroupUse),
];
