// Fields that apply only for some values of another, as forms draw them.
import { type BugView, type Field, isUnset, type ShownValue } from "@lacewing/contracts";
import type { Display } from "./display.ts";
import { inputNameOf } from "./field-texts.ts";

/** It holds while the input of that name is shown and has one of those values. */
export interface Condition {
  name: string;
  values: string[];
}

export function conditionOf({ catalog }: Display, { shownWhen }: Field): Condition | null {
  const other = shownWhen && catalog.field(shownWhen.field);
  if (!shownWhen || !other) return null;
  const values = shownWhen.values.map((value) => catalog.option(value)?.name ?? value);
  return { name: inputNameOf(other), values };
}

/** The fields of the product that a form is for, and what each holds. */
interface Held {
  fields: Field[];
  heldIn(field: Field): ShownValue;
}

/** The nearest condition above a field that an input can change. Null when it always applies, false when it never does. */
function openConditionOf(display: Display, field: Field, held: Held, drawn: Set<Field>): Condition | null | false {
  let link = field;
  // No chain is longer than this, unless it is a circle.
  for (let step = 0; step < held.fields.length; step++) {
    const condition = conditionOf(display, link);
    if (!condition) return null;
    const other = held.fields.find(({ id }) => id === link.shownWhen?.field);
    if (!other || condition.values.length === 0) return false;
    if (drawn.has(other)) return condition;
    const items = [held.heldIn(other) ?? (other.type === "boolean" ? false : [])].flat();
    if (!items.some((item) => condition.values.includes(String(item)))) return false;
    link = other;
  }
  return false;
}

/**
 * A form has inputs for only some fields. Conditions on the others are decided here, from what those hold, and an input
 * that can never apply is left out.
 */
export function withOpenConditions<Row extends { field: Field; input: { shownWhen: Condition | null } }>(
  display: Display,
  rows: Row[],
  held: Held,
): Row[] {
  const drawn = new Set(rows.map(({ field }) => field));
  const open = rows.flatMap((row) => {
    const shownWhen = openConditionOf(display, row.field, held, drawn);
    return shownWhen === false ? [] : { ...row, input: { ...row.input, shownWhen } };
  });
  // What depends on an input that is left out must go too.
  return open.length === rows.length ? open : withOpenConditions(display, open, held);
}

/** The names of the fields that were filled in but do not apply to the saved bug. Only a page without scripts sends any. */
export function leftOutOf({ catalog }: Display, values: Record<string, unknown>, bug: BugView): string[] {
  const hidden = catalog.fields.filter(({ name, shownWhen }) => shownWhen && !Object.hasOwn(bug.fields, name));
  return hidden.map(({ name }) => name).filter((name) => Object.hasOwn(values, name) && !isUnset(values[name]));
}

/** A condition in words, for pages without scripts, which show every input. `offered` are the other's options. */
export function describeCondition({ page, catalog }: Display, condition: Condition, offered: string[]): string | null {
  const other = catalog.fields.find((field) => inputNameOf(field) === condition.name);
  if (!other) return null;
  const values =
    other.type === "boolean"
      ? condition.values.map((value) => page.t(value === "true" ? "value.yes" : "value.no"))
      : condition.values.filter((value) => offered.includes(value));
  return values.length > 0
    ? page.t("bug.onlyWhen", { field: page.words.label(other), values: values.join(", ") })
    : null;
}
