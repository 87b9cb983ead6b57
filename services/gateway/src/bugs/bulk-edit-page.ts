import { randomUUID } from "node:crypto";
import { type Field, holdsList, invalid, limits, ops, refused } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { changedValues } from "../fields/field-inputs.ts";
import { followRenamedFields, inputNameOf } from "../fields/field-texts.ts";
import type { Form } from "../pages/form.ts";
import type { Page } from "../pages/page.ts";
import { bulkRows, leaveOutForeign, scopeOf } from "./bulk-inputs.ts";
import { checkFieldsRemain } from "./check-fields-remain.ts";
import { formKey } from "./form-key.ts";
import { checkDuplicateIsMeant } from "./outcome-inputs.ts";
import { wayBack } from "./way-back.ts";

/** These draw the form again with all that it holds, and change nothing. */
const ONLY_SHOWING = ["back", "refresh"];

function chosenBugs(page: Page): string[] {
  const given = page.request.method === "POST" ? page.form.all("bug") : [page.request.query.bug ?? []].flat();
  const bugs = [...new Set(given.map(String))];
  if (bugs.length === 0) throw invalid("noBugsChosen");
  if (bugs.length > limits.bulkEdit) throw invalid("tooMany", { field: "bugs", limit: limits.bulkEdit });
  return bugs;
}

export async function showBulkEdit(page: Page): Promise<void> {
  page.requireSignIn();
  const { caller, form } = page;
  if (![caller.role, ...Object.values(caller.productRoles)].includes("manager")) throw refused("managersOnly");
  const bugs = chosenBugs(page);
  const display = await Display.of(page);
  followRenamedFields(display);
  const scope = await scopeOf(display, bugs);
  const leftOut = leaveOutForeign(display, scope);
  const back = wayBack(page, bugs[0] ?? "");
  await page.render("bug/bulk/edit", {
    bugs,
    rows: bulkRows(display, scope),
    products: scope.products.map(({ name }) => name),
    leftOut,
    comment: { text: form.text("comment"), private: form.has("commentPrivate") },
    wayBack: back,
    carried: [
      ["once", randomUUID()],
      ["fromList", back.list ?? ""],
    ],
  });
}

/** What one row asks for, as the API takes it. Undefined leaves the field alone, and so does every empty input. */
function editOfRow(form: Form, field: Field, filledIn: unknown): unknown {
  const input = inputNameOf(field);
  const mode = form.text(`mode.${input}`);
  if (filledIn === undefined) {
    if (mode === "remove") throw invalid("removeWithoutValue", { field: field.name });
    return mode === "clear" ? null : undefined;
  }
  if (mode === "clear") throw invalid("clearWithValue", { field: field.name });
  if (field.type === "boolean") return form.text(input);
  if (!holdsList(field) || mode === "replace") return filledIn;
  return mode === "remove" ? { remove: filledIn } : { add: filledIn };
}

/** The service passes over a value that a bug has already, and so would not see these contradictions for every bug. */
function checkOutcome(display: Display): void {
  const { form } = display.page;
  const [status] = display.catalog.findOptions("status", form.text("status"));
  if (status?.open && form.optional("resolution")) throw invalid("resolutionNeedsClosed", { field: "resolution" });
  checkDuplicateIsMeant(display);
}

function editOf(display: Display): Record<string, unknown> {
  const filledIn = new Map(Object.entries(changedValues(display, { relative: false })));
  const edits = display.catalog.fields.map((field) => [
    field.name,
    editOfRow(display.page.form, field, filledIn.get(field.name)),
  ]);
  return Object.fromEntries(edits.filter(([, edit]) => edit !== undefined));
}

export async function applyBulkEdit(page: Page): Promise<void> {
  const { form } = page;
  page.isOnlyAsking = ONLY_SHOWING.includes(form.text("action"));
  if (page.isOnlyAsking) return showBulkEdit(page);
  const display = await Display.of(page);
  checkFieldsRemain(display);
  checkOutcome(display);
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
    wayBack: wayBack(page, items[0]?.key ?? items[0]?.bug ?? ""),
    kept: [...failed.map(({ bug, key }) => ["bug", key ?? bug]), ...inputs],
    results: items.map(({ problem, ...result }) => ({
      ...result,
      reason: problem && page.describe(problem, display.catalog),
    })),
  });
}
