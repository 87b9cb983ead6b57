// The palette sends the whole of the bug's form with `action=only NAME`. That saves the one field, and what else is in
// the form comes back unsaved.
import type { Field } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { inputNameOf, isChanged, sentBefore } from "../fields/field-texts.ts";
import type { Form } from "../pages/form.ts";

/** These say one thing together. */
const OUTCOME = ["status", "resolution", "duplicateOf"];

function needsComment({ catalog, page: { form } }: Display): boolean {
  const status = catalog.field("status") as Field;
  if (!isChanged(form, status)) return false;
  const [from] = catalog.findOptions("status", sentBefore(form, status)?.[0] ?? "");
  const [to] = catalog.findOptions("status", form.text("status"));
  return from?.transitions?.some((each) => each.to === to?.id && each.needsComment) ?? false;
}

/**
 * Undefined when the whole form is to be saved. So it is for a move that needs a comment, since a comment must not go
 * without the files and the restrictions that were chosen beside it.
 */
export function fieldsSavedAlone(display: Display): Field[] | undefined {
  const { catalog, page } = display;
  const input = /^only (.+)$/.exec(page.form.text("action"))?.[1];
  if (input === undefined) return undefined;
  if (!OUTCOME.includes(input)) {
    const field = catalog.findField(input.replace(/^fields\./, ""));
    return field ? [field] : [];
  }
  return needsComment(display) ? undefined : catalog.fields.filter(({ id }) => OUTCOME.includes(id));
}

export function valuesOf(fields: Field[], values: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).filter(([name]) => fields.some((field) => field.name === name)));
}

/** Has the form drawn with what these fields hold now. */
export function forgetInputs(form: Form, fields: Field[]): void {
  for (const name of fields.map(inputNameOf)) {
    form.set(name, undefined);
    form.set(`was.${name}`, undefined);
  }
}
