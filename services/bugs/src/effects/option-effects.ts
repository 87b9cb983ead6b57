import { type Catalog, type Effect, effectOn, effectOnSome, type Field, type Option } from "@lacewing/contracts";
import { bugsWith } from "../options/option-use.ts";
import {
  countBugs,
  dependents,
  labelOf,
  type Outlook,
  queryEffects,
  rulesNaming,
  unnamedRuleEffects,
  yieldedNameEffects,
} from "./outlook.ts";

function countWith(outlook: Outlook, option: Option): Promise<number> {
  return countBugs(outlook, bugsWith(outlook.catalog.field(option.field) as Field, option));
}

function shownFor(outlook: Outlook, option: Option): Field[] {
  return dependents(outlook, ({ values }) => values.includes(option.id));
}

function waysOf(catalog: Catalog, status: Option): string[] {
  return catalog
    .optionsOf("status")
    .flatMap((from) =>
      (from.transitions ?? [])
        .filter(({ to }) => from.id === status.id || to === status.id)
        .map(({ to }) => `${from.name} → ${catalog.option(to)?.name}`),
    );
}

const defaultEffects = ({ isDefault, name }: Option): Effect[] =>
  isDefault ? [{ code: "defaultLost", parameters: { name } }] : [];

async function mergeEffects(outlook: Outlook, option: Option, heir: Option): Promise<Effect[]> {
  const names = { name: option.name, heir: heir.name };
  const shown = shownFor(outlook, option);
  const count = await countWith(outlook, option);
  const gaining = shownFor(outlook, heir).filter((field) => !shown.includes(field));
  const relaxed = [...shown, ...gaining].filter(({ id, required }) => required && !outlook.after.field(id)?.required);
  return [
    { code: "bugsMerged", parameters: { ...names, count } },
    ...(option.isDefault ? [{ code: "defaultMoves", parameters: names }] : []),
    ...effectOn("conditionsFollow", shown.map(labelOf), names),
    ...effectOn("conditionsGain", gaining.map(labelOf), names),
    ...effectOn("fieldsOptional", relaxed.map(labelOf)),
    ...effectOn("rulesFollow", rulesNaming(outlook, option.id), names),
    ...unnamedRuleEffects(outlook, option),
    ...(heir.readOnly && !option.readOnly ? effectOnSome("bugsReadOnly", count) : []),
    ...effectOn("waysMove", waysOf(outlook.catalog, option), names),
    ...(await queryEffects(outlook, [option.id, heir.id], "widened")),
  ];
}

async function deletionEffects(outlook: Outlook, option: Option): Promise<Effect[]> {
  const { name } = option;
  const shown = shownFor(outlook, option);
  const hidden = shown.filter(({ shownWhen }) => shownWhen?.values.length === 1);
  const narrowed = shown.filter((field) => !hidden.includes(field));
  return [
    ...defaultEffects(option),
    ...effectOn("fieldsNeverShown", hidden.map(labelOf), { name }),
    ...effectOn("conditionsNarrow", narrowed.map(labelOf), { name }),
    ...effectOn("rulesIdle", rulesNaming(outlook, option.id), { name }),
    ...unnamedRuleEffects(outlook, option),
    ...effectOn("waysGo", waysOf(outlook.catalog, option)),
    ...(await queryEffects(outlook, [option.id], "broken")),
  ];
}

async function retirementEffects(outlook: Outlook, option: Option): Promise<Effect[]> {
  const { name } = option;
  return [
    ...effectOnSome("bugsKeep", await countWith(outlook, option), { name }),
    ...defaultEffects(option),
    ...effectOn("conditionsRetired", shownFor(outlook, option).map(labelOf), { name }),
    ...effectOn("rulesName", rulesNaming(outlook, option.id), { name }),
    ...effectOn("waysClosed", waysOf(outlook.catalog, option), { name }),
  ];
}

async function renamingEffects(outlook: Outlook, before: Option, after: Option): Promise<Effect[]> {
  const names = { name: before.name, heir: after.name };
  return [
    ...effectOnSome("bugsRenamed", await countWith(outlook, before), names),
    ...effectOn("conditionsFollow", shownFor(outlook, before).map(labelOf), names),
    ...effectOn("rulesFollow", rulesNaming(outlook, before.id), names),
    ...(await queryEffects(outlook, [before.id], "kept")),
  ];
}

function hasWayOut(catalog: Catalog, { transitions = [] }: Option): boolean {
  return transitions.some(({ to }) => catalog.option(to)?.retired === false);
}

async function statusEffects(outlook: Outlook, before: Option, after: Option): Promise<Effect[]> {
  const isLocked = after.readOnly === true && !before.readOnly;
  const isDeadEnd = hasWayOut(outlook.catalog, before) && !hasWayOut(outlook.after, after);
  const startsLocked = after.isDefault && after.readOnly === true && !(before.isDefault && before.readOnly);
  const count = isLocked || isDeadEnd ? await countWith(outlook, before) : 0;
  const { name } = after;
  return [
    ...(isLocked ? effectOnSome("bugsReadOnly", count) : []),
    ...(startsLocked ? [{ code: "newBugsReadOnly", parameters: { name } }] : []),
    ...(isDeadEnd ? [{ code: "deadEnd", parameters: { name, count } }] : []),
  ];
}

/** What follows from the difference between a value as it is and as it would be. */
export async function optionEffects(outlook: Outlook, before: Option, after: Option): Promise<Effect[]> {
  const heir = outlook.after.option(after.mergedInto ?? null);
  if (after.gone) return heir ? mergeEffects(outlook, before, heir) : deletionEffects(outlook, before);
  return [
    ...(await yieldedNameEffects(outlook, before, after)),
    ...(after.name !== before.name ? await renamingEffects(outlook, before, after) : []),
    ...(after.retired && !before.retired ? await retirementEffects(outlook, before) : []),
    ...(after.field === "status" ? await statusEffects(outlook, before, after) : []),
  ];
}
