import { canFileIn } from "@lacewing/access";
import { type Choices, type Field, fromLocalTime, holdsList, type ShownValue, toLocalTime } from "@lacewing/contracts";
import type { Form } from "../pages/form.ts";
import type { Display } from "./display.ts";

/** What `field/input` draws. */
export interface FieldInput {
  /** The field's name. */
  field: string;
  /** The input's name. */
  name: string;
  label: string;
  control: "text" | "textarea" | "number" | "date" | "datetime-local" | "checkbox" | "select" | "checkboxes" | "flags";
  /** What it holds: one text, or the ticked ones. */
  values: string[];
  /** What it held when the person got the form, as the hidden input `was.<name>` sends it back. */
  was: string;
  /** The person has changed it, and the form is being shown again. */
  changed: boolean;
  options: { value: string; text: string; open?: boolean }[];
  required: boolean;
  /** It takes logins, which scripts suggest. */
  people: boolean;
  /** It takes several values, separated by commas. */
  several: boolean;
  /** It applies only while the input of that name holds one of those values. */
  shownWhen: { name: string; values: string[] } | null;
}

const controls: Partial<Record<Field["type"], FieldInput["control"]>> = {
  longText: "textarea",
  number: "number",
  date: "date",
  dateTime: "datetime-local",
  boolean: "checkbox",
  choice: "select",
  product: "select",
  multiChoice: "checkboxes",
  groups: "checkboxes",
  flags: "flags",
};

export const inputNameOf = (field: Field): string => (field.custom ? `fields.${field.name}` : field.name);

/** A value as the texts that its input holds. */
function textsOf(display: Display, field: Field, value: ShownValue): string[] {
  return [value ?? []].flat().flatMap((item) => {
    if (item === false) return [];
    if (field.type === "bug" || field.type === "bugs") return display.keyOf(Number(item));
    return field.type === "dateTime" ? toLocalTime(String(item), display.page.caller.timeZone) : String(item);
  });
}

/** The texts that a form sent for a field, in the form of `textsOf`. */
function sentTexts(form: Form, field: Field): string[] {
  const name = inputNameOf(field);
  const separator =
    field.type === "urls" ? /,?\s+/ : field.type === "people" || field.type === "bugs" ? /[\s,]+/ : null;
  const texts = separator ? form.text(name).split(separator) : form.all(name);
  const flag = field.type === "flags" && form.optional("flags.type");
  if (flag) {
    const [status, requestee] = [form.text("flags.status"), form.text("flags.requestee").trim()];
    texts.push(flag + status + (requestee && status === "?" ? `(${requestee})` : ""));
  }
  return texts.filter((text) => text.trim() !== "");
}

function sentBefore(form: Form, field: Field): string[] | undefined {
  try {
    const was: unknown = JSON.parse(form.text(`was.${inputNameOf(field)}`));
    return Array.isArray(was) ? was.map(String) : undefined;
  } catch {
    return form.has(inputNameOf(field)) ? [] : undefined;
  }
}

function isChanged(form: Form, field: Field): boolean {
  const [was, now] = [sentBefore(form, field), sentTexts(form, field)];
  return was !== undefined && JSON.stringify(was.toSorted()) !== JSON.stringify(now.toSorted());
}

/**
 * The fields that a person changed in a form, by name, as the API takes them. Leaving out the others, and sending a
 * list as what was added and removed, is what lets two people's edits of one bug both land.
 */
export function changedValues(
  { catalog, page }: Display,
  { relative }: { relative: boolean },
): Record<string, unknown> {
  const { form } = page;
  const changed = catalog.fields.filter((field) => !field.computed && isChanged(form, field));
  const entries = changed.map((field) => {
    const [was = [], now] = [sentBefore(form, field), sentTexts(form, field)];
    if (holdsList(field)) {
      const edits = {
        add: now.filter((each) => !was.includes(each)),
        remove: was.filter((each) => !now.includes(each)),
      };
      return [field.name, relative ? edits : now];
    }
    const text = now.at(-1) ?? null;
    if (field.type === "boolean") return [field.name, text !== null];
    return [field.name, text && field.type === "dateTime" ? fromLocalTime(text, page.caller.timeZone) : text];
  });
  return Object.fromEntries(entries);
}

function optionsOf({ page, catalog, directory }: Display, field: Field, held: string[], choices: Choices) {
  const { caller } = page;
  if (field.type === "product") {
    const offered = catalog.products.filter((product) => held.includes(product.key) || canFileIn(caller, product));
    return offered.map(({ key, name }) => ({ value: key, text: name }));
  }
  const groups = directory.groups.filter(({ id }) => caller.administrator || caller.groups.includes(id));
  const names = field.type === "groups" ? groups.map(({ name }) => name) : (choices[field.name] ?? []);
  return [...new Set([...names, ...(field.type === "flags" ? [] : held)])].map((name) => ({
    value: name,
    text: name,
    ...(field.id === "status" ? { open: catalog.findOptions("status", name)[0]?.open } : {}),
  }));
}

function conditionOf({ catalog }: Display, { shownWhen }: Field): FieldInput["shownWhen"] {
  const other = shownWhen && catalog.field(shownWhen.field);
  if (!shownWhen || !other) return null;
  const values = shownWhen.values.map((value) => catalog.option(value)?.name ?? value);
  return { name: inputNameOf(other), values };
}

/** The input for a field that holds `value`, or what the person typed when their form is shown again. */
export function fieldInput(display: Display, field: Field, value: ShownValue, choices: Choices): FieldInput {
  const { form, words } = display.page;
  const held = textsOf(display, field, value);
  const changed = isChanged(form, field);
  const control = controls[field.type] ?? "text";
  const listed = ["select", "checkboxes", "flags"].includes(control);
  return {
    field: field.name,
    name: inputNameOf(field),
    label: words.label(field),
    control,
    values: changed ? sentTexts(form, field) : held,
    was: JSON.stringify(changed ? sentBefore(form, field) : held),
    changed,
    options: listed ? optionsOf(display, field, held, choices) : [],
    required: field.required,
    people: field.type === "person" || field.type === "people",
    several: holdsList(field),
    shownWhen: conditionOf(display, field),
  };
}
