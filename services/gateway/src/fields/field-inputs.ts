import { canFileIn, canSeeField } from "@lacewing/access";
import { type Choices, type Field, fromLocalTime, holdsList, type ShownValue } from "@lacewing/contracts";
import { type Condition, conditionOf, describeCondition } from "./conditions.ts";
import type { Display } from "./display.ts";
import {
  differ,
  differenceOf,
  followRenamedFields,
  inputNameOf,
  isChanged,
  isTypedList,
  sentBefore,
  sentTexts,
  textsOf,
} from "./field-texts.ts";
import { flagTextOf, isBegun, type NewFlag, newFlagIn } from "./new-flag.ts";

export { inputNameOf };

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
  /** What the field holds as the form is drawn, as the hidden input `was.<name>` sends it back. */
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
  shownWhen: Condition | null;
  /** That condition in words. */
  onlyWhen?: string | null;
  /** Why what it holds cannot be saved as it is. */
  note?: string | null;
  /** For flags: those that have a box, and what the inputs for a new one hold. */
  flags?: { listed: string[]; adding: NewFlag };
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

const READABLE: Partial<Record<FieldInput["control"], RegExp>> = {
  number: /^-?(\d+(\.\d+)?|\.\d+)(e[+-]?\d+)?$/i,
  date: /^(?!0000)\d{4,6}-\d\d-\d\d$/,
  "datetime-local": /^(?!0000)\d{4,6}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/,
};

/**
 * The fields that a person changed in a form, by name, as the API takes them. Leaving out the others, and sending a
 * list as what was added and removed, is what lets two people's edits of one bug both land.
 */
export function changedValues(display: Display, { relative }: { relative: boolean }): Record<string, unknown> {
  followRenamedFields(display);
  const { catalog, page } = display;
  const { form } = page;
  const values: Record<string, unknown> = {};
  const newFlag = newFlagIn(form);
  for (const field of catalog.fields) {
    const added = field.type === "flags" && newFlag.type ? [flagTextOf(newFlag)] : [];
    if (field.computed || (added.length === 0 && !isChanged(form, field))) continue;
    const now = [...sentTexts(form, field), ...added];
    const text = now.at(-1) ?? null;
    if (holdsList(field)) values[field.name] = relative ? differenceOf(sentBefore(form, field) ?? [], now) : now;
    else if (field.type === "boolean") values[field.name] = text !== null;
    else values[field.name] = text && field.type === "dateTime" ? fromLocalTime(text, page.caller.timeZone) : text;
  }
  return values;
}

/** The values that may be picked. */
function offeredFor({ page, catalog, directory }: Display, field: Field, choices: Choices): string[] {
  const { caller } = page;
  if (field.type === "product") return catalog.products.filter((each) => canFileIn(caller, each)).map(({ key }) => key);
  if (field.type !== "groups") return choices[field.name] ?? [];
  const groups = directory.groups.filter(({ id }) => caller.administrator || caller.groups.includes(id));
  return groups.map(({ name }) => name);
}

/** A value that was renamed since the form was drawn goes by its present name. */
function presentName({ catalog }: Display, field: Field, known: string[], name: string): string {
  if (known.includes(name)) return name;
  return catalog.findOptions(field.id, name).find((option) => known.includes(option.name))?.name ?? name;
}

/** What the field holds, with the sender's change on top. A list keeps what others have added and removed meanwhile. */
function withOwnChange(display: Display, field: Field, held: string[], known: string[]): string[] {
  const { form } = display.page;
  if (!isChanged(form, field)) return held;
  const renamed = (names: string[]): string[] => names.map((name) => presentName(display, field, known, name));
  if (!holdsList(field)) return renamed(sentTexts(form, field).slice(-1));
  const { add, remove } = differenceOf(sentBefore(form, field) ?? [], sentTexts(form, field));
  const removed = new Set(renamed(remove));
  return [...new Set([...held.filter((text) => !removed.has(text)), ...renamed(add)])];
}

/** A browser empties a date or number input whose value it cannot read, which would then count as a change. */
function controlFor(field: Field, texts: string[]): FieldInput["control"] {
  const control = controls[field.type] ?? "text";
  const readable = READABLE[control];
  return readable && !texts.every((text) => readable.test(text)) ? "text" : control;
}

function optionFor({ catalog }: Display, field: Field, known: string[], name: string): FieldInput["options"][number] {
  const product = field.type === "product" && known.includes(name) ? catalog.findProduct(name) : undefined;
  const open = field.id === "status" ? { open: catalog.findOptions("status", name)[0]?.open } : {};
  return { value: name, text: product?.name ?? name, ...open };
}

function flagInputs({ page: { form } }: Display, held: string[], values: string[]) {
  const adding = newFlagIn(form);
  // A site's own `field/new-flag` may not draw what its inputs held. The flag then comes back as a ticked box.
  const asBox = adding.type !== "" && !form.has("was.newFlag");
  const ticked = asBox ? [...values, flagTextOf(adding)] : values;
  return {
    values: ticked,
    changed: differ(held, ticked) || isBegun(adding),
    flags: {
      listed: [...new Set([...held, ...ticked])],
      adding: asBox ? { type: "", status: "?", requestee: "" } : adding,
    },
  };
}

/**
 * The input for a field that holds `value`. When a form is shown again, it has its sender's change on top of that.
 * What they picked stays among the options whatever has happened to it, so that no select falls to its first.
 */
export function fieldInput(display: Display, field: Field, value: ShownValue, choices: Choices): FieldInput {
  const { form, words, caller } = display.page;
  const name = inputNameOf(field);
  const held = textsOf(display, field, value);
  const known = [...new Set([...offeredFor(display, field, choices), ...held])];
  const values = withOwnChange(display, field, held, known);
  const control = controlFor(field, [...held, ...values]);
  const isPicked = control === "select" || control === "checkboxes";
  const unknown = isPicked ? values.filter((each) => !known.includes(each)) : [];
  const names = isPicked ? [...known, ...unknown] : control === "flags" ? offeredFor(display, field, choices) : [];
  const isAsTyped = isTypedList(field) && form.has(name) && !differ(sentBefore(form, field) ?? [], held);
  const shownWhen = conditionOf(display, field);
  const other = display.catalog.field(field.shownWhen?.field ?? "");
  const mayTell = shownWhen && other && canSeeField(caller, display.catalog, other);
  return {
    field: field.name,
    name,
    label: words.label(field),
    control,
    values: isAsTyped ? [form.text(name)] : values,
    was: JSON.stringify(held),
    changed: differ(held, values),
    options: names.map((each) => optionFor(display, field, known, each)),
    // A box that is not ticked says No.
    required: field.required && field.type !== "boolean",
    people: field.type === "person" || field.type === "people",
    several: holdsList(field),
    shownWhen,
    onlyWhen: mayTell ? describeCondition(display, shownWhen, choices[other.name] ?? []) : null,
    note: unknown.length > 0 ? words.t("bug.notOffered", { value: unknown.join(", ") }) : null,
    ...(control === "flags" && flagInputs(display, held, values)),
  };
}
