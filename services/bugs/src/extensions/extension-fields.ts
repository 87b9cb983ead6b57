import { type Field, hasOptions, visitor } from "@lacewing/contracts";
import type { Extensions, Hooks } from "@lacewing/extensions";
import { type CatalogEditor, editCatalog } from "../catalog/edit-catalog.ts";
import { newField } from "../fields/new-field.ts";
import type { Needs } from "../needs.ts";

async function bringFields(editor: CatalogEditor, hooks: Hooks): Promise<void> {
  const declared = hooks
    .having("fields")
    .flatMap(({ name, hooks: own }) => own.fields?.map((field) => ({ ...field, extension: name })) ?? []);
  const isBroken = ({ extension }: Field): boolean =>
    hooks.installed.some(({ name, failure }) => name === extension && failure);
  const kept = new Set<string>();
  for (const { values = [], ...wanted } of declared) {
    const known = editor.catalog.findField(wanted.name);
    // A field that an administrator has retired still has its extension, and stays retired.
    const isBack = known?.extension === "" && { retired: false, extension: wanted.extension };
    const field = await editor.putField(known ? { ...known, ...isBack } : newField(editor.catalog, wanted));
    for (const name of known || !hasOptions(field) ? [] : values) await editor.addOption({ field: field.id, name });
    kept.add(field.id);
  }
  for (const field of editor.catalog.fields.filter((each) => each.extension && !kept.has(each.id) && !isBroken(each))) {
    await editor.putField({ ...field, retired: true, extension: "" });
  }
}

/** Gives the hooks, once the catalog has the fields of these extensions and has retired those of any that are gone. */
export function withExtensionFields(
  needs: Pick<Needs, "db" | "transact" | "queue" | "catalog">,
  extensions: Extensions,
): () => Promise<Hooks> {
  let held: { hooks: Hooks; ready: Promise<Hooks> } | undefined;

  async function prepare(hooks: Hooks): Promise<Hooks> {
    try {
      const isNeeded =
        hooks.having("fields").length > 0 || (await needs.catalog()).fields.some(({ extension }) => extension);
      if (isNeeded) await editCatalog(needs, visitor, (editor) => bringFields(editor, hooks));
      return hooks;
    } catch (error) {
      held = undefined;
      throw error;
    }
  }

  return () => {
    const hooks = extensions();
    if (held?.hooks !== hooks) held = { hooks, ready: prepare(hooks) };
    return held.ready;
  };
}
