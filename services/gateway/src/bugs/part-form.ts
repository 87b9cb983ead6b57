// The edit forms of a comment and of an attachment. Each carries what its inputs held when it was drawn, so that saving
// it changes only what its sender changed, and the bug's revision, so that it collides with what others changed.
import { createHash } from "node:crypto";
import { conflict, isProblem } from "@lacewing/contracts";
import type { Form } from "../pages/form.ts";
import type { Page } from "../pages/page.ts";

/** A form's inputs by name: texts, and boxes. */
type Values = Record<string, string | boolean>;

/** Of a text as a browser sends it back. A digest, because the text itself can be as long as the rest of the form. */
function digestOf(value: string | boolean): string {
  if (typeof value === "boolean") return String(value);
  const asSent = value.replace(/\r\n?/g, "\n").replaceAll("\0", "\uFFFD");
  return createHash("sha256").update(asSent).digest("base64url");
}

export function changedText(form: Form, name: string): string | undefined {
  const isChanged = form.has(name) && digestOf(form.text(name)) !== form.text(`was.${name}`);
  return isChanged ? form.text(name) : undefined;
}

/** A form that does not say what the box held can tick it, and with `unticks` also take the tick off. */
export function changedBox(form: Form, name: string, { unticks = false } = {}): boolean | undefined {
  const isTicked = form.has(name);
  if (!form.has(`was.${name}`)) return isTicked || unticks ? isTicked : undefined;
  return digestOf(isTicked) === form.text(`was.${name}`) ? undefined : isTicked;
}

export function sentRevision(form: Form): number | undefined {
  return form.optional("revision") ? Number(form.text("revision")) : undefined;
}

/** Turns a collision into words for a form, whose sender has no revision to read or send. */
export function asFormProblem(error: unknown): never {
  throw isProblem(error) && error.code === "midAirCollision" ? conflict("editedMeanwhile") : error;
}

export function hasCollided({ problem }: Page): boolean {
  return problem?.code === "editedMeanwhile";
}

/**
 * The hidden inputs of a form that is drawn with `held`, as the variable `carried` of `form/csrf` takes them.
 * In a form that is shown again, the inputs that the sender left alone are brought up to date.
 */
export function prepareForm(page: Page, held: Values, revision: number): [name: string, value: string][] {
  const { form } = page;
  if (page.request.method === "POST") {
    for (const [name, value] of Object.entries(held)) {
      const changed = typeof value === "boolean" ? changedBox(form, name) : changedText(form, name);
      if (changed === undefined) form.set(name, value === false ? undefined : String(value));
    }
  }
  // Someone who has been shown what changed meanwhile goes on from there.
  const from = (!hasCollided(page) && form.optional("revision")) || String(revision);
  const before = Object.entries(held).map(([name, value]): [string, string] => [`was.${name}`, digestOf(value)]);
  return [["revision", from], ...before];
}
