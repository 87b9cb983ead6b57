import { type ChangeView, type EntryView, isProblem, ops, type Problem, wellKnown } from "@lacewing/contracts";
import { Display } from "../fields/display.ts";
import { changedValues } from "../fields/field-inputs.ts";
import type { Page } from "../pages/page.ts";
import { formKey } from "./form-key.ts";
import { sentRevision } from "./part-form.ts";
import { showBug } from "./show-bug.ts";
import { changeItem, entryItems } from "./timeline.ts";

type Values = Record<string, unknown>;

/** What the button that sent the form adds to the changed fields. */
function withButton({ form, caller }: Page, values: Values): Values {
  const plus = (name: string, side: "add" | "remove", item: string): Values => {
    const edits = { add: [], remove: [], ...(values[name] as object) };
    return { ...values, [name]: { ...edits, [side]: [...edits[side], item] } };
  };
  if (form.has("goTo")) return { ...values, status: form.text("goTo") };
  if (form.has("answer")) return plus("flags", "add", form.text("answer"));
  if (form.text("action") === "take") return { ...values, assignee: caller.login };
  if (form.text("action") === "join") return plus("cc", "add", caller.login);
  return form.text("action") === "leave" ? plus("cc", "remove", caller.login) : values;
}

/** A browser also sends the inputs that are hidden because the chosen status has no use for them. */
function withoutHidden({ catalog, page }: Display, values: Values): Values {
  const { resolution, duplicateOf, ...rest } = values;
  const [status] = catalog.findOptions("status", String(values.status ?? page.form.text("status")));
  if (status?.open) return rest;
  const isDuplicate = page.form.text("resolution") === catalog.option(wellKnown.duplicate)?.name;
  return { ...rest, resolution, duplicateOf: isDuplicate || !page.form.has("resolution") ? duplicateOf : undefined };
}

/** After a move, the old product's component, version and milestone mean nothing. */
function withoutFormerProduct({ catalog }: Display, values: Values): Values {
  if (!values.product) return values;
  return Object.fromEntries(Object.entries(values).filter(([name]) => !catalog.findField(name)?.perProduct));
}

async function showCollision(display: Display, problem: Problem, values: Values): Promise<void> {
  const { page } = display;
  const { form } = page;
  const bug = await page.call(ops.getBug, { bug: page.param("bug") });
  const { meanwhile, revision, fields } = problem.extra as {
    meanwhile: EntryView[];
    revision: number;
    fields: string[];
  };
  display.knowing(bug.linked);
  page.problem = problem;
  await page.render("bug/process/midair", {
    bug,
    revision,
    meanwhile: await entryItems(display, bug, meanwhile),
    yours: fields.map((field) => changeItem(display, { field, from: null, to: values[field] ?? null } as ChangeView)),
    comment: { text: form.text("comment"), private: form.has("commentPrivate") },
    kept: form.entries.filter(([name]) => !["csrf", "formId", "revision", "comment", "commentPrivate"].includes(name)),
  });
}

export async function saveBug(page: Page): Promise<void> {
  const { form } = page;
  if (["preview", "back"].includes(form.text("action"))) return showBug(page);
  const display = await Display.of(page);
  const changed = withButton(page, changedValues(display, { relative: true }));
  const values = withoutFormerProduct(display, withoutHidden(display, changed));
  try {
    const bug = await page.call(ops.updateBug, {
      ...values,
      bug: page.param("bug"),
      comment: { text: form.text("comment"), private: form.has("commentPrivate") },
      revision: sentRevision(form),
      idempotencyKey: formKey(form),
    });
    page.redirect(`/bugs/${bug.key}`, { done: "saved" }, form.optional("comment") && "latest");
  } catch (error) {
    if (!isProblem(error) || error.code !== "midAirCollision") throw error;
    await showCollision(display, error, values);
  }
}

export async function saveVote(page: Page): Promise<void> {
  await page.call(ops.vote, { bug: page.param("bug"), voted: page.form.text("voted") === "true" });
  page.redirect(`/bugs/${encodeURIComponent(page.param("bug"))}`);
}
