import { type Caller, differences, events, type Rule } from "@lacewing/contracts";
import { type Database, defineModel, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";

/** The rules are one document, because their order is part of what they mean. */
const RuleLists = defineModel<{ _id: "site"; rules: Rule[] }>("rules", { _id: String, rules: [Object] });

export function newRule(given: Pick<Rule, "id" | "name" | "effect"> & Partial<Rule>): Rule {
  return {
    fields: [],
    from: [],
    to: [],
    products: [],
    roles: [],
    groups: [],
    relations: [],
    emailPattern: "",
    ...given,
  };
}

const shippedRules: Rule[] = [
  newRule({ id: "comment", name: "Everyone may comment", effect: "allow", fields: ["comment"] }),
  newRule({
    id: "take-part",
    name: "Everyone may attach files, join or leave the CC, and answer what they are asked",
    effect: "allow",
    fields: ["attachment", "ownCc", "ownFlag"],
  }),
  newRule({
    id: "developers",
    name: "Developers and managers may change anything",
    effect: "allow",
    roles: ["developer", "manager"],
  }),
  newRule({
    id: "assignee",
    name: "The assignee and the QA contact may change anything",
    effect: "allow",
    relations: ["assignee", "qaContact"],
  }),
  newRule({
    id: "reporter-planning",
    name: "The reporter may not set the assignee, QA contact, milestone or priority",
    effect: "deny",
    relations: ["reporter"],
    fields: ["assignee", "qaContact", "milestone", "priority"],
  }),
  newRule({
    id: "reporter-confirming",
    name: "The reporter may not confirm their own report",
    effect: "deny",
    relations: ["reporter"],
    fields: ["confirm"],
  }),
  newRule({ id: "reporter", name: "The reporter may change the rest", effect: "allow", relations: ["reporter"] }),
];

export async function loadRules(db: Database, session?: ClientSession): Promise<Rule[]> {
  return (await RuleLists(db).findById("site", null, { session }).lean())?.rules ?? [];
}

export async function storeShippedRules(db: Database): Promise<void> {
  await RuleLists(db).updateOne({ _id: "site" }, { $setOnInsert: { rules: shippedRules } }, { upsert: true });
}

/** Replaces the list, with an event for each rule that is new, gone or different, or that `moved` names. */
export async function storeRules(
  db: Database,
  { session, emit }: Transaction,
  caller: Caller,
  before: Rule[],
  after: Rule[],
  moved?: string,
): Promise<void> {
  function describe(rules: Rule[], id: string): object {
    const position = rules.findIndex((rule) => rule.id === id);
    return position < 0 ? { id } : { ...rules[position], ...(id === moved && { position }) };
  }
  for (const { id, name } of new Map([...before, ...after].map((rule) => [rule.id, rule])).values()) {
    const changes = differences(describe(before, id), describe(after, id));
    const [was, is] = [before, after].map((rules) => rules.some((rule) => rule.id === id));
    const action = !was ? "created" : is ? "changed" : "deleted";
    if (changes.length > 0) emit(events.rulesChanged, id, { actor: caller.id, action, id, name, changes });
  }
  await RuleLists(db).updateOne({ _id: "site" }, { rules: after }, { session });
}
