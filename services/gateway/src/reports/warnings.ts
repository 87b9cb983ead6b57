// A report over time and release notes are about closed bugs, and some have controls of their own for the product and
// the milestone. A search that works against that is run as it stands, and the page says what it does.
import { findsOnlyOpenBugs } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import { withoutParts } from "../question/choosing.ts";
import { type Conditions, nodeOf, rootOf, textOf } from "../question/conditions.ts";
import { type Asker, getConditions, type Question } from "../question/question.ts";
import { hrefAt, type Place } from "../question/search-form.ts";
import { type Picked, partsAgainst, rewritten } from "./picked.ts";

/** If the query finds none but open bugs: the question without the conditions that see to that. */
function withClosedBugs(conditions: Conditions): Question | undefined {
  const { context } = conditions;
  if (!findsOnlyOpenBugs(context, rootOf(conditions.parts))) return undefined;
  const limiting = conditions.parts.filter((part) => findsOnlyOpenBugs(context, nodeOf(part)));
  return { q: textOf(withoutParts(conditions, limiting)) };
}

/** If the query rules out what is picked: the question without the conditions that do. */
export function withoutContradictions(q: string, conditions: Conditions, picked: Picked): Question | undefined {
  const against = partsAgainst(conditions, picked);
  return against.length > 0 ? { q: rewritten(q, withoutParts(conditions, against)) } : undefined;
}

/** The messages that say what is wrong, and what the link does about it. */
const MESSAGES = {
  report: { text: "report.onlyOpen", action: "report.withClosed" },
  notes: { text: "relnotes.onlyOpen", action: "relnotes.toFixed" },
  contradiction: { text: "report.contradiction", action: "report.withoutContradiction" },
};

/** The view data of `reports/warnings`. The query must be readable. `picked` is what the page's own controls hold. */
export function warningsOf(
  asker: Asker,
  place: Place,
  { q }: Question,
  about: "report" | "notes",
  picked: Picked | undefined,
): ViewData[] {
  const { page } = asker;
  const conditions = getConditions(asker, { q });
  const remedies = [
    { ...MESSAGES[about], question: withClosedBugs(conditions) },
    {
      ...MESSAGES.contradiction,
      question: picked && withoutContradictions(q, conditions, picked),
    },
  ];
  return remedies.flatMap(({ text, action, question }) =>
    question ? { text: page.t(text), action: page.t(action), href: hrefAt(page, place, question) } : [],
  );
}
