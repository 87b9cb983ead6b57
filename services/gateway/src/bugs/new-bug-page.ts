import { randomUUID } from "node:crypto";
import { canFileIn, shownValueOf } from "@lacewing/access";
import { type Field, type InputOf, invalid, isProblem, ops } from "@lacewing/contracts";
import { leftOutOf, withOpenConditions } from "../fields/conditions.ts";
import { Display } from "../fields/display.ts";
import { changedValues, fieldInput } from "../fields/field-inputs.ts";
import { checkNewFlag } from "../fields/new-flag.ts";
import type { Page } from "../pages/page.ts";
import { carryFieldsOver, restricts, showProductChoice } from "./change-product.ts";
import { checkFieldsRemain } from "./check-fields-remain.ts";
import { drawEntryFormAgain } from "./draw-entry-form.ts";
import { entryFormFor, entryFormsOf, layOutDescription, typedInto } from "./entry-forms.ts";
import { attachFiles, showWithRefusedFiles } from "./finish-saving.ts";
import { formKey } from "./form-key.ts";

const NOT_ON_FORM = ["product", "summary", "resolution", "duplicateOf", "spentHours"];
const PROMINENT = ["component", "version", "severity", "priority", "assignee", "private"];
const OTHER_ACTIONS = ["preview", "otherProduct", "back"];

/** The form of a product, empty or with what was sent. */
async function showForm(display: Display, named: string, otherProducts: boolean): Promise<void> {
  const { page, catalog } = display;
  const { form } = page;
  const { can, choices, defaults } = await page.call(ops.describeNewBug, { product: named });
  const product = catalog.findProduct(defaults.product);
  const offered = { ...choices, status: [defaults.status, ...can.statuses.map(({ name }) => name)] };
  const held = { fields: catalog.fieldsOf(product?.id ?? ""), heldIn: (field: Field) => shownValueOf(defaults, field) };
  const available = held.fields.filter(
    (field) => (can.fields.includes(field.name) || restricts(form, field)) && !NOT_ON_FORM.includes(field.id),
  );
  const leftOut = form.has("toProduct") ? carryFieldsOver(display, available, offered) : [];
  const rows = available
    .map((field) => ({ field, input: fieldInput(display, field, held.heldIn(field), offered) }))
    .filter(({ input }) => !/select|checkboxes|flags/.test(input.control) || input.options.length > 0);
  const fields = withOpenConditions(display, rows, held);
  const isProminent = ({ id, custom, required }: Field): boolean =>
    PROMINENT.includes(id) || custom || (required && id !== "status");
  const textOf = (name: string): string => form.optional(name) ?? page.query(name) ?? "";

  const { template, format } = entryFormFor(page, product);
  const data = {
    format,
    formats: entryFormsOf(page),
    typed: typedInto(form),
    product: { key: defaults.product, name: product?.name ?? defaults.product },
    otherProducts,
    summary: textOf("summary"),
    description: textOf("description"),
    previewHtml: form.text("action") === "preview" ? await display.preview(form.text("description")) : null,
    inputs: fields.filter(({ field }) => isProminent(field)).map(({ input }) => input),
    moreInputs: fields.filter(({ field }) => !isProminent(field)).map(({ input }) => input),
    canAttach: can.attach,
    attachmentLimitMb: page.gateway.settings.attachmentLimitMb,
    once: randomUUID(),
    leftOut,
    carriedOver: [],
    // A site's own form may not list them, and must send them on all the same.
    carried: form.entries.filter(([name]) => name === "fileHeld"),
  };
  if (page.request.method === "POST") await drawEntryFormAgain(page, catalog, format, data);
  else await page.render(template, data);
}

export async function showNewBug(page: Page): Promise<void> {
  page.requireSignIn();
  const { form, caller } = page;
  const wasSent = page.request.method === "POST";
  const display = await Display.of(page);
  const open = display.catalog.products.filter((product) => canFileIn(caller, product));
  const onlyOne = open.length === 1 ? open[0]?.key : undefined;
  const named = form.optional("toProduct") ?? form.optional("product") ?? page.query("product") ?? onlyOne;
  if (wasSent && (!named || form.text("action") === "otherProduct")) return showProductChoice(display);
  if (!named) {
    const products = open.map(({ key, name, description }) => ({ key, name, description }));
    const format = page.query("format") === undefined ? null : entryFormFor(page, undefined).format;
    return page.render("bug/create/choose-product", { products, format });
  }
  try {
    await showForm(display, named, open.length > 1);
  } catch (error) {
    // The product has been closed, made read-only or hidden since the form was drawn.
    if (!wasSent || !isProblem(error, 400, 403, 404, 409)) throw error;
    page.problem = error;
    await showProductChoice(display);
  }
}

export async function fileBug(page: Page): Promise<void> {
  const { form } = page;
  const isOtherButton = OTHER_ACTIONS.includes(form.text("action")) || form.has("toProduct") || form.has("toFormat");
  page.isOnlyAsking = isOtherButton;
  if (isOtherButton) return showNewBug(page);
  const display = await Display.of(page);
  checkFieldsRemain(display);
  checkNewFlag(form);
  const values = changedValues(display, { relative: false });
  const input: InputOf<typeof ops.createBug> = {
    ...values,
    product: form.text("product"),
    summary: form.text("summary"),
    description: await layOutDescription(page, display.catalog),
    checkRequestees: true,
    idempotencyKey: formKey(form),
  };
  const bug = await page.call(ops.createBug, input);
  const { key } = bug;
  const leftOut = leftOutOf(display, values, bug).join() || undefined;
  await attachFiles(page, key);
  // The bug exists, so a file that fails must not lead back to the form. A program learns its key from the redirect.
  if (!form.has("fileRefused")) page.redirect(`/bugs/${key}`, { done: "filed", leftOut });
  else if (!form.has("formId")) page.redirect(`/bugs/${key}`, { done: "filedWithoutFiles", leftOut });
  else await showWithRefusedFiles(page, key, invalid("filedWithoutFiles", { key }));
}
