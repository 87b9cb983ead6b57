import type { Viewer } from "@lacewing/access";
import {
  type Caller,
  invalid,
  notFound,
  ops,
  pageOf,
  placed,
  type Rule,
  type RuleInput,
  type RuleView,
  ruleActions,
} from "@lacewing/contracts";
import { type Handler, handle, newId } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { nameValues, resolveValues } from "../catalog/stored-texts.ts";
import { getKnownField } from "../fields/read-fields.ts";
import { actorOf, type Needs } from "../needs.ts";
import { getKnownProduct } from "../products/product-handlers.ts";
import { explainChange } from "./explain-change.ts";
import { loadRules, newRule, storeRules } from "./rule-model.ts";

function presentRule(viewer: Viewer, rule: Rule): RuleView {
  return {
    ...rule,
    fields: rule.fields.map((id) => viewer.catalog.field(id)?.name ?? id),
    from: nameValues(viewer, rule.from),
    to: nameValues(viewer, rule.to),
    products: nameValues(viewer, rule.products),
    groups: nameValues(viewer, rule.groups),
  };
}

/** The rule with what is given by name in it by id, so that a later rename changes nothing about it. */
function withInput(viewer: Viewer, rule: Rule, { position: _, ...input }: Partial<RuleInput>): Rule {
  const { catalog, directory } = viewer;
  const isAction = (name: string): boolean => ruleActions.some((action) => action === name);
  const fields = input.fields?.map((name) => (isAction(name) ? name : getKnownField(viewer, name).id)) ?? rule.fields;
  const valued = fields.flatMap((id) => catalog.field(id) ?? []);

  function valuesOf(side: "from" | "to"): string[] {
    const names = input[side] ?? (input.fields ? nameValues(viewer, rule[side]) : undefined);
    if (names?.length && valued.length === 0) throw invalid("valuesNeedField", { field: side });
    return names ? resolveValues(viewer, valued, names, side) : rule[side];
  }
  const groups = input.groups?.map((value) => {
    const group = directory.findGroup(value);
    if (!group) throw invalid("noSuchGroup", { field: "groups", value });
    return group.id;
  });
  const products = input.products?.map((key) => getKnownProduct(viewer, key).id) ?? rule.products;
  return {
    ...rule,
    ...input,
    fields,
    from: valuesOf("from"),
    to: valuesOf("to"),
    products,
    groups: groups ?? rule.groups,
  };
}

function getRule(rules: Rule[], id: string): Rule {
  const rule = rules.find((each) => each.id === id);
  if (!rule) throw notFound("noSuchRule");
  return rule;
}

/** Without an id, it adds a rule. */
async function putRule(needs: Needs, caller: Caller, { id, ...input }: Partial<RuleInput> & { id?: string }) {
  const actor = await actorOf(needs, caller);
  return needs.transact(async (transaction) => {
    const rules = await loadRules(needs.db, transaction.session);
    const before = id === undefined ? newRule({ id: newId(), name: "", effect: "deny" }) : getRule(rules, id);
    const after = withInput(actor, before, input);
    const position = input.position ?? Math.max(0, rules.indexOf(before));
    await storeRules(needs.db, transaction, caller, rules, placed(rules, after, position), after.id);
    return presentRule(actor, after);
  });
}

export const ruleHandlers: Handler<Needs>[] = [
  handle(ops.createRule, putRule),
  handle(ops.updateRule, putRule),
  handle(ops.explainChange, explainChange),

  handle(ops.listRules, async (needs, caller, request) => {
    const actor = await actorOf(needs, caller);
    const { items, next } = pageOf(actor.rules, request);
    return { items: items.map((rule) => presentRule(actor, rule)), next };
  }),

  handle(ops.deleteRule, ({ db, transact }, caller, { id }) =>
    transact(async (transaction) => {
      const rules = await loadRules(db, transaction.session);
      await storeRules(db, transaction, caller, rules, rules.toSpliced(rules.indexOf(getRule(rules, id)), 1));
      return {};
    }),
  ),

  handle(ops.isGroupInUse, async (needs, caller, { group }) => {
    const { catalog, rules } = await actorOf(needs, caller);
    const named = [
      ...catalog.products.flatMap(({ groups }) => groups),
      ...rules.flatMap((rule) => [...rule.groups, ...rule.from, ...rule.to]),
    ];
    return {
      inUse: named.includes(group) || Boolean(await Bugs(needs.db).exists({ restricted: true, groups: group })),
    };
  }),
];
