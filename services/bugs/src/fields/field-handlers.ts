import { canSeeField, type Viewer } from "@lacewing/access";
import {
  builtInFields,
  type Caller,
  type Field,
  type FieldView,
  hasOptions,
  invalid,
  nameKey,
  ops,
  pageOf,
  pathOf,
  placed,
  type RequestOf,
  refused,
} from "@lacewing/contracts";
import { type Database, type Handler, handle } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { editCatalog } from "../catalog/edit-catalog.ts";
import { checkNameIsFree, renamed, yieldingName } from "../catalog/naming.ts";
import { resolveValues } from "../catalog/stored-texts.ts";
import { Entries } from "../history/entry-model.ts";
import { actorOf, type Needs } from "../needs.ts";
import { getKnownProduct } from "../products/product-handlers.ts";
import { FIRST_CUSTOM_ORDER, newField } from "./new-field.ts";
import { getKnownField, knowsField, presentField } from "./read-fields.ts";

type Details = Pick<RequestOf<typeof ops.updateField>, "required" | "products" | "shownWhen">;

function conditionOf(viewer: Viewer, field: Field, given: NonNullable<Details["shownWhen"]>): Field["shownWhen"] {
  const other = viewer.catalog.findField(given.field);
  if (!other || other.type === "flags" || !(hasOptions(other) || other.type === "boolean")) {
    throw invalid("conditionNeedsChoice", { field: "shownWhen" });
  }
  for (let link: Field | undefined = other; link; link = viewer.catalog.field(link.shownWhen?.field ?? "")) {
    if (link.id === field.id) throw invalid("conditionCycle", { field: "shownWhen" });
  }
  return { field: other.id, values: resolveValues(viewer, [other], given.values, "shownWhen") };
}

function withDetails(viewer: Viewer, field: Field, { required = field.required, products, shownWhen }: Details): Field {
  return {
    ...field,
    required,
    products:
      products === undefined ? field.products : (products?.map((key) => getKnownProduct(viewer, key).id) ?? null),
    shownWhen: shownWhen === undefined ? field.shownWhen : shownWhen && conditionOf(viewer, field, shownWhen),
  };
}

export async function createField(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.createField>,
): Promise<FieldView> {
  const { name, label, type, values, default: usual, ...details } = input;
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const { catalog } = editor;
    const field = withDetails({ caller, catalog, directory }, newField(catalog, { name, label, type }), details);
    checkNameIsFree(catalog.fields, field);
    if (values.length > 0 && !hasOptions(field)) throw invalid("onlyForChoices", { field: "values" });
    if (usual && !values.some((value) => nameKey(value) === nameKey(usual))) {
      throw invalid("notOneOf", { field: "default", values: values.join(", ") });
    }
    for (const other of yieldingName(catalog.fields, field)) await editor.putField(other);
    await editor.putField(field);
    for (const value of new Map(values.map((each) => [nameKey(each), each])).values()) {
      await editor.addOption({ field: field.id, name: value, isDefault: nameKey(value) === nameKey(usual ?? "") });
    }
    return presentField({ caller, catalog: editor.catalog, directory }, field);
  });
}

/** Those that Lacewing needs, sets itself or fills in only for closed bugs keep the `required` they ship with. */
function canBeRequired({ id, computed, type }: Field): boolean {
  const needed = builtInFields.some((shipped) => shipped.id === id && shipped.required);
  return !needed && !computed && type !== "boolean" && id !== "resolution" && id !== "duplicateOf";
}

/** Otherwise the right to change settings would be a right to read the fields of every product. */
async function checkShowsNothing(
  db: Database,
  { caller, catalog }: Viewer,
  before: Field,
  after: Field,
): Promise<void> {
  if (caller.administrator || canSeeField(caller, catalog, before) || !canSeeField(caller, catalog, after)) return;
  const wasEverSet =
    (await Bugs(db).exists({ [pathOf(before)]: { $exists: true } })) ||
    (await Entries(db).exists({ "changes.field": before.id }));
  if (wasEverSet) throw refused("fieldNotYours", { field: "products" });
}

export async function updateField(
  needs: Needs,
  caller: Caller,
  input: RequestOf<typeof ops.updateField>,
): Promise<FieldView> {
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const { catalog } = editor;
    const viewer = { caller, catalog, directory };
    const before = getKnownField(viewer, input.field);
    const { field: _, label = before.label, required, name, retired, position, ...details } = input;
    if (!before.custom) {
      const [fixed] = Object.entries({ name, retired, position, ...details }).filter(
        ([, value]) => value !== undefined,
      );
      if (fixed) throw invalid("builtInField", { field: fixed[0] });
      const changesRequired = required !== undefined && required !== before.required;
      if (changesRequired && !canBeRequired(before)) throw invalid("builtInField", { field: "required" });
    }

    const changed = withDetails(viewer, renamed(catalog.fields, before, name), { required, ...details });
    const after = {
      ...changed,
      retired: retired ?? before.retired,
      label: label ?? (before.custom ? changed.name : null),
    };
    await checkShowsNothing(needs.db, viewer, before, after);
    for (const other of yieldingName(catalog.fields, after, before.name)) await editor.putField(other);
    if (position === undefined) {
      await editor.putField(after);
    } else {
      const custom = editor.catalog.fields.filter((each) => each.custom);
      for (const [index, each] of placed(custom, after, position).entries()) {
        await editor.putField({ ...each, order: FIRST_CUSTOM_ORDER + index });
      }
    }
    return presentField({ ...viewer, catalog: editor.catalog }, after);
  });
}

export const fieldHandlers: Handler<Needs>[] = [
  handle(ops.createField, createField),
  handle(ops.updateField, updateField),

  handle(ops.listFields, async (needs, caller, request) => {
    const actor = await actorOf(needs, caller);
    const known = actor.catalog.fields.filter((field) => knowsField(actor, field));
    return pageOf(
      known.map((field) => presentField(actor, field)),
      request,
    );
  }),

  handle(ops.getField, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return presentField(actor, getKnownField(actor, input.field));
  }),
];
