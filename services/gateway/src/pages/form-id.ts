import { randomUUID } from "node:crypto";
import type { Caller } from "@lacewing/contracts";
import type { Form } from "./form.ts";

const OF_A_PERSON = ".person";

/** Tells one drawing of a form from every other, and says whether someone was signed in. */
export function newFormId({ id }: Caller): string {
  return randomUUID() + (id === null ? "" : OF_A_PERSON);
}

export function wasDrawnForPerson(form: Form): boolean {
  return form.text("formId").endsWith(OF_A_PERSON);
}
