import { invalid } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";

/** A field can be renamed or deleted while a form is open. What was typed into it must not be passed over in silence. */
export function checkFieldsRemain({ page, catalog }: Display): void {
  const { form } = page;
  for (const [input, value] of form.entries) {
    const name = /^fields\.(.*)$/s.exec(input)?.[1];
    if (name === undefined || value.trim() === "" || catalog.findField(name)?.name === name) continue;
    // A program's request was not drawn with any fields.
    if (form.has("formId")) throw invalid("fieldGone", { field: name, value });
  }
}
