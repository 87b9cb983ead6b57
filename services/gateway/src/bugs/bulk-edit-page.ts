import { randomUUID } from "node:crypto";
import { canSeeProduct, visibleProducts } from "@lacewing/access";
import { type Field, hasOptions, holdsList, invalid, limits, ops, refused } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { changedValues, type FieldInput, fieldInput } from "../fields/field-inputs.ts";
import { inputNameOf } from "../fields/field-texts.ts";
import type { Page } from "../pages/page.ts";
import { checkFieldsRemain } from "./check-fields-remain.ts";
import { formKey } from "./form-key.ts";

/** It makes no sense to give several bugs the same one of these. */
const ONE_BUG_ONLY = ["summary", "alias", "flags"];

function chosenBugs(page: Page): string[] {
  const given = page.request.method === "POST" ? page.form.all("bug") : [page.request.query.bug ?? []].flat();
  const bugs = [...new Set(given.map(String))];
  if (bugs.length === 0) throw invalid("noBugsChosen");
  if (bugs.length > limits.bulkEdit) throw invalid("tooMany", { field: "bugs", limit: limits.bulkEdit });
  return bugs;
}

/** The products that these keys belong to, or all that the person sees when a key does not tell. */
function productsOf({ page, catalog }: Display, bugs: string[]): string[] {
  const visible = visibleProducts(page.caller, catalog);
  const named = bugs.map((bug) => visible.find(({ key }) => bug.startsWith(`${key}-`)));
  return (named.includes(undefined) ? visible : named).flatMap((product) => product?.id ?? []);
}

/** An input that starts empty, for "leave as it is". A yes or no needs a third state for that. */
function bulkInput(display: Display, field: Field, products: string[]): FieldInput {
  const { page, catalog } = display;
  const options = hasOptions(field) ? [...new Set(products)].flatMap((id) => catalog.optionsOf(field.id, id)) : [];
  const names = options.flatMap(({ name, retired }) => (retired ? [] : name));
  const input = { ...fieldInput(display, field, null, { [field.name]: names }), required: false, shownWhen: null };
  if (field.type !== "boolean") return input;
  const yesOrNo = [true, false].map((value) => ({
    value: String(value),
    text: page.t(value ? "value.yes" : "value.no"),
  }));
  return { ...input, control: "select", options: yesOrNo };
}

export async function showBulkEdit(page: Page): Promise<void> {
  page.requireSignIn();
  const { caller, form } = page;
  if (![caller.role, ...Object.values(caller.productRoles)].includes("manager")) throw refused("managersOnly");
  const bugs = chosenBugs(page);
  const display = await Display.of(page);
  const products = productsOf(display, bugs);
  // A move can need a component or a field of the product that it leads to.
  const destination = display.catalog.findProduct(form.text("product"));
  if (canSeeProduct(caller, destination)) products.push(destination.id);
  const rows = [...new Set(products.flatMap((id) => display.catalog.fieldsOf(id)))]
    .filter((field) => !field.computed && !ONE_BUG_ONLY.includes(field.id))
    .map((field) => {
      const clearable =
        !field.required && !["resolution", "duplicateOf"].includes(field.id) && field.type !== "boolean";
      const modes = holdsList(field) ? ["add", "remove", "replace"] : clearable ? ["set", "clear"] : [];
      return { input: bulkInput(display, field, products), modes, mode: form.text(`mode.${inputNameOf(field)}`) };
    })
    .filter(({ input }) => !/select|checkboxes/.test(input.control) || input.options.length > 0);
  const comment = { text: form.text("comment"), private: form.has("commentPrivate") };
  await page.render("bug/bulk/edit", { bugs, rows, comment, carried: [["once", randomUUID()]] });
}

function editOf(display: Display): Record<string, unknown> {
  const { form } = display.page;
  const values = changedValues(display, { relative: false });
  for (const field of display.catalog.fields) {
    const [name, mode] = [field.name, form.text(`mode.${inputNameOf(field)}`)];
    if (mode === "clear" && name in values) throw invalid("clearWithValue", { field: name });
    if (mode === "remove" && !(name in values)) throw invalid("removeWithoutValue", { field: name });
    if (mode === "clear") values[name] = null;
    else if (mode === "replace") values[name] ??= [];
    else if (name in values && holdsList(field))
      values[name] = { [mode === "remove" ? "remove" : "add"]: values[name] };
    else if (name in values && field.type === "boolean") values[name] = form.text(inputNameOf(field));
  }
  return values;
}

export async function applyBulkEdit(page: Page): Promise<void> {
  const { form } = page;
  page.isOnlyAsking = form.text("action") === "back";
  if (page.isOnlyAsking) return showBulkEdit(page);
  const display = await Display.of(page);
  checkFieldsRemain(display);
  const values = editOf(display);
  if (Object.keys(values).length === 0 && !form.optional("comment")) throw invalid("nothingToChange");
  const comment = { text: form.text("comment"), private: form.has("commentPrivate") };
  if (comment.private && !form.optional("comment")) throw invalid("privateWithoutComment", { field: "comment" });
  const { items } = await page.call(ops.submitBulkForm, {
    bugs: chosenBugs(page),
    edit: { ...values, comment },
    idempotencyKey: formKey(form),
  });
  const failed = items.filter(({ outcome }) => outcome === "failed");
  const inputs = form.entriesWithout("once", "bug");
  await page.render("bug/bulk/results", {
    kept: [...failed.map(({ bug, key }) => ["bug", key ?? bug]), ...inputs],
    results: items.map(({ problem, ...result }) => ({
      ...result,
      reason: problem && page.describe(problem, display.catalog),
    })),
  });
}
