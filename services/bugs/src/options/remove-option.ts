import {
  type Caller,
  type Catalog,
  conflict,
  type Field,
  invalid,
  type Option,
  type OptionView,
  type ops,
  type RequestOf,
  readField,
  type StoredItem,
  type StoredValue,
  wellKnown,
  withField,
} from "@lacewing/contracts";
import { Bugs } from "../bugs/bug-model.ts";
import { loadBug } from "../bugs/find-bug.ts";
import { type CatalogEditor, editCatalog } from "../catalog/edit-catalog.ts";
import { diffBugs, joined } from "../editing/diff-bugs.ts";
import { recordEdit } from "../editing/record-edit.ts";
import { type Actor, actorOf, type Needs } from "../needs.ts";
import { loadRules, storeRules } from "../rules/rule-model.ts";
import { getEditableScope, getOption, presentOption } from "./find-option.ts";
import { bugsWith, checkDispensable, isInUse } from "./option-use.ts";
import { distinctWays } from "./workflow.ts";

const BUGS_PER_TRANSACTION = 50;

function replaced(value: StoredValue, from: string, to: string): StoredValue {
  const swap = (item: StoredItem): StoredItem =>
    typeof item === "object" ? { ...item, type: item.type === from ? to : item.type } : item === from ? to : item;
  return Array.isArray(value) ? joined([], value.map(swap)) : to;
}

/** Each bug gets an entry in its history and an event, but nobody gets mail. */
async function replaceInBugs({ db, transact }: Needs, actor: Actor, field: Field, from: Option, to: Option) {
  const filter = bugsWith(field, from);
  for (let after = 0; ; ) {
    const found = await Bugs(db)
      .find({ ...filter, _id: { $gt: after } }, { _id: 1 })
      .sort({ _id: 1 })
      .limit(BUGS_PER_TRANSACTION)
      .lean();
    if (found.length === 0) return;
    await transact(async (transaction) => {
      for (const { _id } of found) {
        const before = await loadBug(db, { ...filter, _id }, transaction.session);
        if (!before) continue;
        const bug = withField(before.bug, field, replaced(readField(before.bug, field), from.id, to.id));
        const changes = diffBugs(actor.catalog, before.bug, bug);
        await recordEdit(db, transaction, actor, { before, after: bug, changes, notify: false });
      }
    });
    after = found.at(-1)?._id ?? after;
  }
}

/** Whether a filing starts with a value for which the field is shown, and has no other to choose. */
function leavesNoChoice(catalog: Catalog, heir: Option, shownFor: string[]): boolean {
  const usable = catalog.usableOptions(heir.field, heir.product ?? undefined);
  const isAlwaysSet = catalog.field(heir.field)?.required === true || usable.some(({ isDefault }) => isDefault);
  return isAlwaysSet && usable.every(({ id }) => shownFor.includes(id));
}

/** Has the workflow and the conditions of fields name `heir` in place of an option, or nothing without one. */
async function withdraw(editor: CatalogEditor, option: Option, heir?: Option): Promise<void> {
  const swap = (id: string): string[] => (id !== option.id ? [id] : heir ? [heir.id] : []);
  await editor.putOption({
    ...option,
    retired: true,
    isDefault: false,
    gone: true,
    ...(heir && { mergedInto: heir.id }),
  });
  for (const status of option.field === "status" ? editor.catalog.optionsOf("status") : []) {
    const ways = [...(status.transitions ?? []), ...(status.id === heir?.id ? (option.transitions ?? []) : [])];
    const swapped = ways.flatMap((way) => swap(way.to).map((to) => ({ ...way, to })));
    await editor.putOption({ ...status, transitions: distinctWays(status.id, swapped) });
  }
  for (const field of editor.catalog.fields) {
    const { shownWhen } = field;
    if (shownWhen?.field !== option.field) continue;
    // A condition that is left without values holds for no bug.
    const values = [...new Set(shownWhen.values.flatMap(swap))];
    const widens = heir && shownWhen.values.includes(option.id) !== shownWhen.values.includes(heir.id);
    // What was asked of some must not come to be demanded of all.
    const required = field.required && !(widens && leavesNoChoice(editor.catalog, heir, values));
    await editor.putField({ ...field, required, shownWhen: { ...shownWhen, values } });
  }
}

export interface Merge {
  field: Field;
  from: Option;
  to: Option;
}

export function planMerge(actor: Actor, input: RequestOf<typeof ops.mergeOption>): Merge {
  const scope = getEditableScope(actor, input);
  const [from, to] = [getOption(actor, scope, input.value), getOption(actor, scope, input.into)];
  checkDispensable(from);
  if (from === to || from.open !== to.open || to.id === wellKnown.duplicate || to.retired) {
    throw invalid("cannotMerge", { field: "into", from: from.name, to: to.name });
  }
  return { field: scope.field, from, to };
}

const current = (editor: CatalogEditor, option: Option): Option => editor.catalog.option(option.id) ?? option;

/** What a merge does to the catalog and the rules. Answers the value that stays. */
export function mergeInCatalog(needs: Needs, caller: Caller, { from, to }: Merge): Promise<Option> {
  return editCatalog(needs, caller, async (editor) => {
    const target = current(editor, to);
    const formerNames = [...new Set([...target.formerNames, from.name, ...from.formerNames])];
    await editor.putOption({ ...target, formerNames, isDefault: target.isDefault || from.isDefault });
    await withdraw(editor, current(editor, from), to);

    const swap = (ids: string[]): string[] => [...new Set(ids.map((id) => (id === from.id ? to.id : id)))];
    const rules = await loadRules(needs.db, editor.session);
    const swapped = rules.map((rule) => ({ ...rule, from: swap(rule.from), to: swap(rule.to) }));
    await storeRules(needs.db, editor, caller, rules, swapped);
    return current(editor, to);
  });
}

/**
 * The option is retired first, so that no bug gets it meanwhile, and goes only when no bug has it.
 * A merge that is cut short thus leaves nothing broken, and can be asked for again.
 */
export async function mergeOption(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.mergeOption>,
): Promise<OptionView> {
  const actor = await actorOf(needs, caller);
  const merge = planMerge(actor, input);
  const { field, from, to } = merge;
  await editCatalog(needs, caller, (editor) =>
    editor.putOption({ ...current(editor, from), retired: true, isDefault: false }),
  );
  await replaceInBugs(needs, actor, field, from, to);
  const heir = await mergeInCatalog(needs, caller, merge);
  // For an edit that had read the catalog before the option was retired.
  await replaceInBugs(needs, actor, field, from, to);
  return presentOption(await actorOf(needs, caller), heir);
}

export async function deleteOption(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.deleteOption>,
): Promise<Record<string, never>> {
  const directory = await needs.directory();
  await editCatalog(needs, caller, async (editor) => {
    const viewer = { caller, directory, catalog: editor.catalog };
    const scope = getEditableScope(viewer, input);
    const option = getOption(viewer, scope, input.value);
    checkDispensable(option);
    if (await isInUse(needs.db, scope.field, option)) throw conflict("valueInUse", { name: option.name });
    await withdraw(editor, option);
  });
  return {};
}
