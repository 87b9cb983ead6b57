// A button of the bug's form stands for a change. It is written into the form's inputs before anything else reads them,
// so that a collision or a refusal gives it back like any other change.
import { type Field, invalid } from "@lacewing/contracts";
import type { Display } from "../fields/display.ts";
import { isChanged, sentBefore, sentTexts } from "../fields/field-texts.ts";
import type { Form } from "../pages/form.ts";
import type { Page } from "../pages/page.ts";
import { usualResolution } from "./outcome-inputs.ts";

/** A button that changes a list for which the person has no input. It comes back as a ticked box of this name. */
const PRESSED = "pressed";

function contradiction(form: Form, field: Field, other: string): Error {
  return invalid("buttonContradicts", { field: field.name, value: form.text(field.name), other });
}

function goTo(display: Display, name: string): void {
  const { catalog, page } = display;
  const { form } = page;
  const field = catalog.field("status") as Field;
  const [target] = catalog.findOptions("status", name);
  const [from] = catalog.findOptions("status", sentBefore(form, field)?.[0] ?? "");
  const [picked] = isChanged(form, field) ? catalog.findOptions("status", form.text("status")) : [];
  // A pick that a collision has left unreachable gives way. One that closes or reopens the bug too is more exact.
  const isPossible = picked && from?.transitions?.some(({ to }) => to === picked.id);
  if (!isPossible) form.set("status", name);
  else if (picked.open !== target?.open) throw contradiction(form, field, name);
  // Scripts keep the resolution from being sent while it is hidden.
  if (target?.open === false && form.text("was.resolution") === "[]" && !form.has("resolution")) {
    form.set("resolution", usualResolution(display));
  }
}

function take({ catalog, page }: Display): void {
  const { form, caller } = page;
  const field = catalog.field("assignee") as Field;
  const typed = isChanged(form, field) ? form.text("assignee").trim() : "";
  if (!["", "me", caller.login, caller.email].includes(typed)) throw contradiction(form, field, caller.login);
  form.set("assignee", caller.login);
}

function changeCc({ catalog, page }: Display, action: string): void {
  const { form, caller } = page;
  if (!form.has("was.cc")) return void form.entries.push([PRESSED, action]);
  const others = sentTexts(form, catalog.field("cc") as Field).filter((login) => login !== caller.login);
  form.set("cc", (action === "join" ? [...others, caller.login] : others).join(", "));
}

function answer(form: Form, flag: string): void {
  const name = form.has("was.flags") ? "flags" : PRESSED;
  // A second answer to one question takes the place of the first, which was not saved.
  const opposite = flag.slice(0, -1) + (flag.endsWith("+") ? "-" : "+");
  form.entries = form.entries.filter(([each, value]) => each !== name || value !== opposite);
  form.entries.push([name, flag]);
}

/** Turns the button that sent the form into the change that it stands for. */
export function applyButton(display: Display): void {
  const { form } = display.page;
  const action = form.text("action");
  if (form.has("goTo")) goTo(display, form.text("goTo"));
  else if (form.has("answer")) answer(form, form.text("answer"));
  else if (action === "take") take(display);
  else if (action === "join" || action === "leave") changeCc(display, action);
  for (const name of ["goTo", "answer", "action"]) form.set(name, undefined);
}

/** The changed values, with those of the buttons that have no input to be written into. */
export function withPressed({ form, caller }: Page, changed: Record<string, unknown>): Record<string, unknown> {
  const values = { ...changed };
  for (const pressed of form.all(PRESSED)) {
    const isCc = pressed === "join" || pressed === "leave";
    const name = isCc ? "cc" : "flags";
    const side = pressed === "leave" ? "remove" : "add";
    const edits = { add: [], remove: [], ...(values[name] as object) };
    values[name] = { ...edits, [side]: [...edits[side], isCc ? caller.login : pressed] };
  }
  return values;
}

/** Those buttons, as the boxes that a form has when it is shown again. */
export function pressedBoxes(page: Page): { value: string; text: string }[] {
  return [...new Set(page.form.all(PRESSED))].map((value) => ({
    value,
    text: value === "join" || value === "leave" ? page.t(`bug.${value}`) : value,
  }));
}
