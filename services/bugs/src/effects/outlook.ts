import { type Filter, type Viewer, visibleBugs } from "@lacewing/access";
import {
  type Catalog,
  type Effect,
  effectsOnQueries,
  type Fate,
  type Field,
  type Option,
  type Rule,
} from "@lacewing/contracts";
import { Bugs } from "../bugs/bug-model.ts";
import { knowsField } from "../fields/read-fields.ts";
import type { Needs } from "../needs.ts";

/** A change that was tried out, and who asks about it. `catalog` is the one from before it. */
export interface Outlook extends Viewer {
  needs: Needs;
  token: string | undefined;
  after: Catalog;
  rules: Rule[];
}

export const labelOf = ({ label, name }: Field): string => label ?? name;

/** Counts only what the asker may see. */
export function countBugs({ needs, caller, catalog }: Outlook, filter: Filter): Promise<number> {
  return Bugs(needs.db).countDocuments({ $and: [filter, visibleBugs(caller, catalog)] });
}

/** The fields that the asker knows of whose condition passes a test. */
export function dependents(outlook: Outlook, test: (condition: NonNullable<Field["shownWhen"]>) => boolean): Field[] {
  return outlook.catalog.fields.filter(
    (field) => !field.retired && field.shownWhen && test(field.shownWhen) && knowsField(outlook, field),
  );
}

/** Only administrators read the rules. */
export function rulesNaming({ caller, rules }: Outlook, id: string): string[] {
  const naming = rules.filter(({ fields, from, to }) => [...fields, ...from, ...to].includes(id));
  return caller.administrator ? naming.map(({ name }) => name) : [];
}

/** Anyone else who changes what a rule says is told that there is one. */
export function unnamedRuleEffects({ caller, rules }: Outlook, { id, name }: Option): Effect[] {
  const isNamed = rules.some(({ from, to }) => [...from, ...to].includes(id));
  return isNamed && !caller.administrator ? [{ code: "ruleChanges", parameters: { name } }] : [];
}

export function queryEffects({ needs, token }: Outlook, ids: string[], fate: Fate): Promise<Effect[]> {
  return effectsOnQueries((op, input) => needs.bus.client.call(op, input, token), ids, fate);
}

/** For a field or value that has given one of its former names to another. */
export async function yieldedNameEffects(
  outlook: Outlook,
  before: Pick<Field, "id" | "name" | "pastNames">,
  after: Pick<Field, "pastNames">,
): Promise<Effect[]> {
  const [yielded] = after.pastNames?.slice(before.pastNames?.length ?? 0) ?? [];
  if (!yielded) return [];
  const taken = { code: "formerNameTaken", parameters: { name: yielded.name, holder: before.name } };
  return [taken, ...(await queryEffects(outlook, [before.id], "kept"))];
}
