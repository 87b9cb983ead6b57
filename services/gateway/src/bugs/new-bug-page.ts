import { randomUUID } from "node:crypto";
import { canFileIn, shownValueOf } from "@lacewing/access";
import { type Field, type InputOf, invalid, ops } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { changedValues, fieldInput } from "../fields/field-inputs.ts";
import type { Page } from "../pages/page.ts";
import { entryFormFor, entryFormsOf, layOutDescription, typedInto } from "./entry-forms.ts";
import { attachFiles, showWithRefusedFiles } from "./finish-saving.ts";
import { formKey } from "./form-key.ts";

const NOT_ON_FORM = ["product", "summary", "resolution", "duplicateOf", "spentHours"];
const PROMINENT = ["component", "version", "severity", "priority", "assignee", "private"];

export async function showNewBug(page: Page): Promise<void> {
  page.requireSignIn();
  const { form, caller } = page;
  const display = await Display.of(page);
  const open = display.catalog.products.filter((product) => canFileIn(caller, product));
  const named = form.optional("product") ?? page.query("product") ?? (open.length === 1 ? open[0]?.key : undefined);
  if (!named) {
    const products = open.map(({ key, name, description }) => ({ key, name, description }));
    const format = page.query("format") === undefined ? null : entryFormFor(page, undefined).format;
    return page.render("bug/create/choose-product", { products, format });
  }

  const { can, choices, defaults } = await page.call(ops.describeNewBug, { product: named });
  const product = display.catalog.findProduct(defaults.product);
  const offered = { ...choices, status: [defaults.status, ...can.statuses.map(({ name }) => name)] };
  const fields = display.catalog
    .fieldsOf(product?.id ?? "")
    .filter((field) => can.fields.includes(field.name) && !NOT_ON_FORM.includes(field.id))
    .map((field) => ({ field, input: fieldInput(display, field, shownValueOf(defaults, field), offered) }))
    .filter(({ input }) => !/select|checkboxes|flags/.test(input.control) || input.options.length > 0);
  const isProminent = ({ id, custom, required }: Field): boolean =>
    PROMINENT.includes(id) || custom || (required && id !== "status");
  const textOf = (name: string): string => form.optional(name) ?? page.query(name) ?? "";

  const { template, format } = entryFormFor(page, product);
  await page.render(template, {
    format,
    formats: entryFormsOf(page),
    typed: typedInto(form),
    product: { key: defaults.product, name: product?.name ?? defaults.product },
    otherProducts: open.length > 1,
    summary: textOf("summary"),
    description: textOf("description"),
    previewHtml: form.text("action") === "preview" ? await display.preview(form.text("description")) : null,
    inputs: fields.filter(({ field }) => isProminent(field)).map(({ input }) => input),
    moreInputs: fields.filter(({ field }) => !isProminent(field)).map(({ input }) => input),
    canAttach: can.attach,
    attachmentLimitMb: page.gateway.settings.attachmentLimitMb,
    once: randomUUID(),
  });
}

export async function fileBug(page: Page): Promise<void> {
  const { form } = page;
  if (form.text("action") === "preview") return showNewBug(page);
  const display = await Display.of(page);
  const input: InputOf<typeof ops.createBug> = {
    ...changedValues(display, { relative: false }),
    product: form.text("product"),
    summary: form.text("summary"),
    description: await layOutDescription(page, display.catalog),
    idempotencyKey: formKey(form),
  };
  const { key } = await page.call(ops.createBug, input);
  await attachFiles(page, key);
  // The bug exists, so a file that fails must not lead back to the form. A program learns its key from the redirect.
  if (!form.has("fileRefused")) page.redirect(`/bugs/${key}`, { done: "filed" });
  else if (!form.has("formId")) page.redirect(`/bugs/${key}`, { done: "filedWithoutFiles" });
  else await showWithRefusedFiles(page, key, invalid("filedWithoutFiles", { key }));
}
