import type { Viewer } from "@lacewing/access";
import {
  type Caller,
  conflict,
  holdsList,
  invalid,
  type Option,
  type OptionView,
  type ops,
  placed,
  type RequestOf,
  wellKnown,
} from "@lacewing/contracts";
import { idOf } from "@lacewing/service";
import { type CatalogEditor, editCatalog } from "../catalog/edit-catalog.ts";
import { checkNameIsFree, renamed, yieldingName } from "../catalog/naming.ts";
import type { Needs } from "../needs.ts";
import { getEditableScope, getOption, presentOption, type Scope } from "./find-option.ts";
import { checkDispensable, isInUse } from "./option-use.ts";
import { addStatus, resolveTransitions } from "./workflow.ts";

type Details = Omit<RequestOf<typeof ops.updateOption>, "field" | "product" | "value" | "name">;

const onlyFor: Partial<Record<keyof Details, string>> = {
  open: "status",
  readOnly: "status",
  transitions: "status",
  defaultAssignee: "component",
  defaultQaContact: "component",
  defaultCc: "component",
  date: "milestone",
};

function withDetails({ catalog, directory }: Viewer, option: Option, details: Details): Option {
  const { position: _, transitions, defaultAssignee, defaultQaContact, defaultCc, ...plain } = details;
  for (const name of Object.keys(details) as (keyof Details)[]) {
    if ((onlyFor[name] ?? option.field) !== option.field) throw invalid("unknownInput", { field: name });
  }
  function personId(field: string, value: string): string {
    const person = directory.findPerson(value);
    if (!person) throw invalid("noSuchPerson", { field, value });
    return person.id;
  }

  const changed: Option = { ...option, ...plain };
  if (transitions) changed.transitions = resolveTransitions(catalog, option.id, transitions);
  if (defaultCc) changed.defaultCc = [...new Set(defaultCc.map((name) => personId("defaultCc", name)))];
  for (const [name, value] of Object.entries({ defaultAssignee, defaultQaContact })) {
    if (value !== undefined) Object.assign(changed, { [name]: value ? personId(name, value) : null });
  }
  return changed;
}

const defaultPeopleOf = ({ defaultAssignee, defaultQaContact, defaultCc = [] }: Option): string[] =>
  [defaultAssignee, defaultQaContact, ...defaultCc].flatMap((person) => person ?? []);

/** Notes who made themselves one of a component's default people, for as long as they stay one. */
function withSelfNamed(caller: Caller, before: Option, after: Option): Option {
  const isNew = !caller.administrator && !defaultPeopleOf(before).includes(idOf(caller));
  const candidates = [...(before.selfNamed ?? []), ...(isNew ? [idOf(caller)] : [])];
  const selfNamed = candidates.filter((person) => defaultPeopleOf(after).includes(person));
  return before.selfNamed || selfNamed.length > 0 ? { ...after, selfNamed } : after;
}

function checkChange(before: Option, after: Option): void {
  if (after.retired && !before.retired) checkDispensable(before);
  const needsDefault = before.field === "status" || before.field === "resolution";
  if (needsDefault && before.isDefault && !after.isDefault) throw conflict("valueIsDefault", { name: before.name });
  const unfit = after.retired || after.open === false || after.id === wellKnown.duplicate || after.field === "flags";
  if (after.isDefault && unfit) throw invalid("cannotBeDefault", { field: "isDefault", name: after.name });
}

/** Stores an option with its details, and keeps its list in order and with one default at most. */
async function putWithDetails(editor: CatalogEditor, viewer: Viewer, scope: Scope, before: Option, details: Details) {
  const changed = withSelfNamed(viewer.caller, before, withDetails(viewer, before, details));
  const after = changed.retired && !before.retired ? { ...changed, isDefault: false } : changed;
  checkChange(before, after);
  const all = editor.catalog.optionsOf(scope.field.id, scope.product ?? undefined);
  const ordered = placed(all, after, details.position ?? all.findIndex(({ id }) => id === after.id));
  for (const [index, each] of ordered.entries()) {
    const displaced = each !== after && after.isDefault && !holdsList(scope.field);
    const order = details.position === undefined ? each.order : index;
    await editor.putOption({ ...each, order, isDefault: each.isDefault && !displaced });
  }
  return presentOption({ ...viewer, catalog: editor.catalog }, after);
}

export async function createOption(
  needs: Needs,
  caller: Caller,
  { field, product, name, ...details }: RequestOf<typeof ops.createOption>,
): Promise<OptionView> {
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const viewer = { caller, directory, catalog: editor.catalog };
    const scope = getEditableScope(viewer, { field, product });
    checkNameIsFree(scope.options, { id: "", name });
    for (const other of yieldingName(scope.options, { id: "", name, formerNames: [] })) await editor.putOption(other);
    const added = await (scope.field.id === "status"
      ? addStatus(editor, { name, open: details.open ?? true })
      : editor.addOption({ field: scope.field.id, product: scope.product, name }));
    return putWithDetails(editor, viewer, scope, added, details);
  });
}

export async function updateOption(
  needs: Needs,
  caller: Caller,
  { field, product, value, name, ...details }: RequestOf<typeof ops.updateOption>,
): Promise<OptionView> {
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const viewer = { caller, directory, catalog: editor.catalog };
    const scope = getEditableScope(viewer, { field, product, value });
    const option = getOption(viewer, scope, value);
    if (option.field === "status" && details.open !== undefined && details.open !== option.open) {
      checkDispensable(option);
      // Its bugs would be open with a resolution, or closed without one.
      if (await isInUse(needs.db, scope.field, option))
        throw conflict("statusInUse", { field: "open", name: option.name });
    }
    const named = renamed(scope.options, option, name);
    for (const other of yieldingName(scope.options, named, option.name)) await editor.putOption(other);
    return putWithDetails(editor, viewer, scope, named, details);
  });
}
