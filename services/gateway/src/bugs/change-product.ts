// Takes what is in the form for a new bug to another product.
import { canFileIn, canSeeProduct } from "@lacewing/access";
import type { Choices, Field } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { fieldInput, inputNameOf } from "../fields/field-inputs.ts";
import type { Form } from "../pages/form.ts";
import { answersIn, labelOfAnswer } from "./entry-forms.ts";

const NOT_CARRIED_ON = ["csrf", "formId", "action", "toProduct", "toFormat"];

/** No input sends an empty text, so a field that was drawn with one counts as changed whatever it holds. */
const ALWAYS_CHANGED = JSON.stringify([""]);

/** The person has restricted who sees the bug with this field. It then stays on the form until they untick it. */
export function restricts(form: Form, { id }: Field): boolean {
  return (id === "private" || id === "groups") && form.has(id);
}

/** The choice of a product, for a form that is filled in already. */
export async function showProductChoice({ page, catalog }: Display): Promise<void> {
  const { form, caller } = page;
  const current = catalog.findProduct(form.text("product"));
  const others = catalog.products.filter((product) => product.id !== current?.id && canFileIn(caller, product));
  const texts = [
    { label: page.t("field.summary"), text: form.text("summary") },
    ...answersIn(form, catalog).map(([name, text]) => ({ label: labelOfAnswer(page, name), text })),
  ];
  await page.render("bug/create/change-product", {
    products: others.map(({ key, name, description }) => ({ key, name, description })),
    canGoBack: canSeeProduct(caller, current),
    texts: texts.filter(({ text }) => text.trim()),
    kept: form.entries.filter(([name]) => !NOT_CARRIED_ON.includes(name)),
  });
}

/**
 * Leaves in the form what the person chose and the new product has too, and answers the rest. What they left alone gets
 * the new product's defaults.
 */
export function carryFieldsOver(
  display: Display,
  fields: Field[],
  choices: Choices,
): { label: string; text: string }[] {
  const { form } = display.page;
  const leftOut: { label: string; text: string }[] = [];
  for (const field of display.catalog.fields) {
    const name = inputNameOf(field);
    if (!form.has(`was.${name}`)) continue;
    const { changed, values, label } = fieldInput(display, field, null, {});
    if (!changed && !restricts(form, field)) continue;
    const isChoice = field.type === "choice" || field.type === "multiChoice";
    const isOffered = (value: string): boolean => !isChoice || (choices[field.name] ?? []).includes(value);
    const lost = values.filter((value) => !fields.includes(field) || !isOffered(value));
    if (lost.length > 0) {
      leftOut.push({ label, text: field.type === "boolean" ? display.page.t("value.yes") : lost.join(", ") });
      form.entries = form.entries.filter(([each, value]) => each !== name || !lost.includes(value));
    }
    const isGone = lost.length > 0 && lost.length === values.length;
    if (isGone) form.set(name, undefined);
    form.set(`was.${name}`, isGone ? undefined : ALWAYS_CHANGED);
  }
  return leftOut;
}
