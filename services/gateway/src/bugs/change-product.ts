// Takes what is in the form for a new bug to another product.
import { canFileIn, canSeeProduct } from "@lacewing/access";
import type { Choices, Field } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { inputNameOf, isChanged, sentTexts } from "../fields/field-texts.ts";
import type { Form } from "../pages/form.ts";
import { answersIn, labelOfAnswer } from "./entry-forms.ts";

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
    kept: form.entriesWithout("action", "toProduct", "toFormat"),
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
  const { page, catalog } = display;
  const { form } = page;
  const leftOut: { label: string; text: string }[] = [];
  for (const field of catalog.fields) {
    const name = inputNameOf(field);
    if (!form.has(`was.${name}`)) continue;
    // A restriction counts as chosen even where it was the former product's default.
    if (restricts(form, field)) form.set(`was.${name}`, "[]");
    if (!isChanged(form, field)) continue;
    const isChoice = field.type === "choice" || field.type === "multiChoice";
    const isOffered = (text: string): boolean => !isChoice || (choices[field.name] ?? []).includes(text);
    const texts = sentTexts(form, field);
    const lost = new Set(texts.filter((text) => !fields.includes(field) || !isOffered(text)));
    if (lost.size === 0) continue;
    const text = field.type === "boolean" ? page.t("value.yes") : [...lost].join(", ");
    leftOut.push({ label: page.words.label(field), text });
    const isAllLost = texts.every((each) => lost.has(each));
    form.entries = form.entries.filter(([each, value]) => each !== name || !(isAllLost || lost.has(value)));
    if (isAllLost) form.set(`was.${name}`, undefined);
  }
  return leftOut;
}
