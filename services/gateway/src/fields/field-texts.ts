// A field's value as the texts in its input. Each input has a hidden twin, `was.<name>`, with the texts that it was
// drawn with, and only what differs from those is a change.
import { type Field, type ShownValue, toLocalTime } from "@lacewing/contracts";
import type { Form } from "../pages/form.ts";
import type { Display } from "./display.ts";

export const inputNameOf = (field: Field): string => (field.custom ? `fields.${field.name}` : field.name);

/** A browser sends nothing for a box that is not ticked. Any other input is sent unless it is disabled. */
const BOXES: Field["type"][] = ["boolean", "multiChoice", "groups", "flags"];
const SEPARATORS: Partial<Record<Field["type"], RegExp>> = { urls: /,?\s+/, people: /[\s,]+/, bugs: /[\s,]+/ };

const isFilled = (text: string): boolean => text.trim() !== "";

/** Gives the inputs of a custom field that was renamed since the form was drawn its present name. */
export function followRenamedFields({ catalog, page: { form } }: Display): void {
  const formerly = new Map<string, string>();
  for (const field of catalog.fields) {
    for (const name of field.formerNames) if (catalog.findField(name) === field) formerly.set(name, field.name);
  }
  if (formerly.size === 0) return;
  form.entries = form.entries.map(([input, value]) => {
    const start = input.lastIndexOf(".") + 1;
    const present = input.slice(0, start).endsWith("fields.") ? formerly.get(input.slice(start)) : undefined;
    return [present ? input.slice(0, start) + present : input, value];
  });
}

/** Whether the field's items are typed into one input. */
export const isTypedList = (field: Field): boolean => field.type in SEPARATORS;

export function textsOf(display: Display, field: Field, value: ShownValue): string[] {
  return [value ?? []].flat().flatMap((item) => {
    if (item === false) return [];
    if (field.type === "bug" || field.type === "bugs") return display.keyOf(Number(item));
    return field.type === "dateTime" ? toLocalTime(String(item), display.page.caller.timeZone) : String(item);
  });
}

/** What is left of a text once a browser has sent it back. An input of one line drops line breaks. */
function asSentBack(field: Field, text: string): string {
  const lineBreak = field.type === "longText" ? "\n" : "";
  return text
    .toWellFormed()
    .replaceAll("\0", "\uFFFD")
    .replace(/\r\n?|\n/g, lineBreak);
}

/** What the input was drawn with. Nothing when the form has no such input. */
export function sentBefore(form: Form, field: Field): string[] | undefined {
  try {
    const was: unknown = JSON.parse(form.text(`was.${inputNameOf(field)}`));
    return Array.isArray(was) ? was.map(String) : undefined;
  } catch {
    return form.has(inputNameOf(field)) ? [] : undefined;
  }
}

/** An imported item can hold the separator itself. While all its parts are there, it is still that item. */
function splitList(field: Field, typed: string, was: string[], separator: RegExp): string[] {
  const parts = typed.split(separator).filter(isFilled);
  const present = new Set(parts);
  const whole = was
    .map((item) => ({ item, parts: asSentBack(field, item).split(separator).filter(isFilled) }))
    .filter((each) => each.parts[0] !== each.item && each.parts.every((part) => present.has(part)));
  const used = new Set(whole.flatMap((each) => each.parts));
  const held = new Set(was);
  return [...whole.map(({ item }) => item), ...parts.filter((part) => held.has(part) || !used.has(part))];
}

/** The texts that a form sent for a field. One that the browser altered by itself is given as it was drawn. */
export function sentTexts(form: Form, field: Field): string[] {
  const name = inputNameOf(field);
  const was = sentBefore(form, field) ?? [];
  if (!form.has(name) && !BOXES.includes(field.type)) return was.filter(isFilled);
  const separator = SEPARATORS[field.type];
  if (separator) return splitList(field, form.text(name), was, separator).filter(isFilled);
  const drawn = new Map(was.map((text) => [asSentBack(field, text), text]));
  return form
    .all(name)
    .map((text) => drawn.get(asSentBack(field, text)) ?? text)
    .filter(isFilled);
}

/** What `to` has that `from` lacks, and the other way round. */
export function differenceOf(from: string[], to: string[]): { add: string[]; remove: string[] } {
  const before = new Set(from);
  const after = new Set(to);
  return {
    add: [...after].filter((text) => isFilled(text) && !before.has(text)),
    remove: [...before].filter((text) => isFilled(text) && !after.has(text)),
  };
}

export function differ(first: string[], second: string[]): boolean {
  const { add, remove } = differenceOf(first, second);
  return add.length + remove.length > 0;
}

export function isChanged(form: Form, field: Field): boolean {
  const was = sentBefore(form, field);
  return was !== undefined && differ(was, sentTexts(form, field));
}
