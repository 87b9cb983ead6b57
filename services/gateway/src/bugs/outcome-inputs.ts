// Status, resolution and "Duplicate of". The page hides the last two while the status has no use for them, and a browser
// without scripts sends them all the same.
import { type Field, invalid, wellKnown } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { isChanged } from "../fields/field-texts.ts";

/** The resolution that the form's select holds for a bug that has none. */
export function usualResolution({ catalog, page }: Display): string | undefined {
  return (
    page.form.optional("was.usualResolution") ??
    catalog.optionsOf("resolution").find(({ isDefault }) => isDefault)?.name
  );
}

/** Whether the form leaves the bug open. One without a status to pick tells by the resolution that it was drawn with. */
function staysOpen({ catalog, page: { form } }: Display): boolean {
  if (!form.has("status")) return form.text("was.resolution") === "[]";
  return catalog.findOptions("status", form.text("status"))[0]?.open === true;
}

/** Takes out a resolution that nobody chose: the one that was preselected, while the status is an open one. */
export function dropPreselectedResolution(display: Display): void {
  const { form } = display.page;
  const hadNone = form.text("was.resolution") === "[]" || !form.has("was.resolution");
  if (hadNone && staysOpen(display) && form.text("resolution") === usualResolution(display)) {
    form.set("resolution", undefined);
  }
}

/** Refuses a "Duplicate of" beside a status or a resolution that says otherwise. By itself, it resolves the bug. */
export function checkDuplicateIsMeant(display: Display): void {
  const { catalog, page } = display;
  const { form } = page;
  if (!form.optional("duplicateOf") || !isChanged(form, catalog.field("duplicateOf") as Field)) return;
  const [resolution] = catalog.findOptions("resolution", form.text("resolution"));
  if (staysOpen(display) || (resolution && resolution.id !== wellKnown.duplicate)) {
    const name = catalog.option(wellKnown.duplicate)?.name ?? "";
    throw invalid("duplicateOfUnused", { field: "duplicateOf", resolution: name });
  }
}
