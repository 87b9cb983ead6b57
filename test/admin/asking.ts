import { randomUUID } from "node:crypto";
import { expect } from "vitest";
import { decoded } from "../tracker/forms.ts";

export const plainText = (html) =>
  decoded(html.replace(/<[^>]*>/g, " "))
    .replace(/\s+/g, " ")
    .trim();

function questionIn(person, path, { status, body }) {
  const form = /<form[^>]*id="question".*?<\/form>/s.exec(body)?.[0];
  expect(form, `a question, not ${status}: ${/id="problem".*?<\/p>/s.exec(body)}`).toBeDefined();
  const carried = Array.from(form.matchAll(/type="hidden" name="([^"]*)" value="([^"]*)"/g), ([, name, value]) => [
    decoded(name),
    decoded(value),
  ]);
  const [yes, back] = Array.from(form.matchAll(/name="question.answer" value="([^"]*)"/g), ([, value]) => value);
  const answer = (value) => person.submit(path, [...carried, ["question.answer", value]]);
  return {
    body,
    text: plainText(form),
    async yes() {
      expect((await answer(yes)).status).toBe(303);
    },
    back: () => answer(back),
    askedAgain: async () => questionIn(person, path, await answer(yes)),
  };
}

/** Sends inputs as a form that the site drew. */
export const sendDrawn = (person, path, inputs) => person.submit(path, { ...inputs, formId: randomUUID() });

/** Sends a form, which must be answered with a question. */
export async function ask(person, path, inputs) {
  return questionIn(person, path, await sendDrawn(person, path, inputs));
}
