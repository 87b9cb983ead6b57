// Each input of the bug's form says at which revision its sender read the field. A live update or a form that is shown
// again brings the untouched inputs up to date, and a changed one keeps the revision that the change was made from.
import type { Field } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { inputNameOf } from "../fields/field-texts.ts";
import type { Form } from "../pages/form.ts";
import { sentRevision } from "./part-form.ts";

const REVISION = "was.revision.";
/** Names the inputs whose field someone else changed while they held a change. */
export const OVERTAKEN = "was.overtaken";

export function revisionSentFor(form: Form, field: Field): number | undefined {
  const own = form.optional(REVISION + inputNameOf(field));
  return own ? Number(own) : sentRevision(form);
}

/** For `updateBug`. */
export function fieldRevisionsOf({ catalog, page }: Display, values: Record<string, unknown>): Record<string, number> {
  const revisions: Record<string, number> = {};
  for (const field of catalog.fields.filter(({ name }) => Object.hasOwn(values, name))) {
    const revision = revisionSentFor(page.form, field);
    if (revision !== undefined) revisions[field.name] = revision;
  }
  return revisions;
}

/** Whether an input of the form says what its sender has read. The collision page has them read more. */
export function isRevisionInput(name: string): boolean {
  return name === "revision" || name.startsWith(REVISION);
}
