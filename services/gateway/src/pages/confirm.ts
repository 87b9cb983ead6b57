// A change that cannot be undone, or that changes other things, is first put to its sender as a question. The page
// that asks carries the whole form, so nothing is kept on the server, and the answer goes to the same route.
import { createHash } from "node:crypto";
import { Problem } from "@lacewing/contracts";
import type { Page } from "./page.ts";
import { isPassword } from "./unsent.ts";

/** In the person's words. */
export interface Question {
  /** Such as "Merge Chrome into Chromium?" */
  title: string;
  /** What the change does besides the obvious, a sentence each. */
  effects: string[];
  /** The words on the button that does it. */
  action: string;
  /** It cannot be undone. The page says so, and asks even if there are no effects. */
  final?: boolean;
}

/** The button that was pressed: `BACK`, or the digest of the question that was answered with yes. */
const ANSWER = "question.answer";
const BACK = "back";

function digestOf({ title, effects }: Question): string {
  return createHash("sha256")
    .update(JSON.stringify([title, effects]))
    .digest("base64url");
}

/** Has `post` show the form again, with all that was typed, if its sender chose to go back from a question. */
export function stopIfGoingBack({ form }: Page): void {
  if (form.text(ANSWER) === BACK) throw new Problem(200, "notConfirmed");
}

async function ask(page: Page, question: Question): Promise<void> {
  const { form } = page;
  const given = form.entriesWithout(ANSWER);
  page.isOnlyAsking = true;
  await page.render("global/confirm", {
    question: { ...question, final: question.final ?? false },
    outdated: form.has(ANSWER),
    address: page.request.url,
    answer: { name: ANSWER, yes: digestOf(question), back: BACK },
    carried: given.filter(([name]) => !isPassword(name)),
    passwords: given.flatMap(([name, value]) => (isPassword(name) && value ? name : [])),
  });
}

/**
 * Whether to make a change. If not, the question has been sent as the answer to the request, and the caller returns.
 * A yes counts only for the question that it was given to, so a change whose effects have changed is asked again.
 * `describe` runs only for a form that we drew: a script's post acts at once. It gives null if there is nothing to ask.
 */
export async function confirmed(
  page: Page,
  describe: () => Question | null | Promise<Question | null>,
): Promise<boolean> {
  stopIfGoingBack(page);
  if (!page.form.has("formId")) return true;
  const question = await describe();
  if (!question || (!question.final && question.effects.length === 0)) return true;
  if (page.form.text(ANSWER) === digestOf(question)) return true;
  await ask(page, question);
  return false;
}
