// A report over time and release notes are about closed bugs, and some have controls of their own for the product and
// the milestone. A search that works against that is run as it stands, and the page says what it does.
import { type Field, nameKey } from "@lacewing/contracts";
import { findVisibleOptions, possibleStatuses, type QueryNode } from "@lacewing/query";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { withoutParts } from "../question/choosing.ts";
import {
  type Choice,
  type Conditions,
  chosenValue,
  findVisibleProduct,
  isAbsence,
  isSetting,
  nodeOf,
  rootOf,
  textOf,
} from "../question/conditions.ts";
import type { Question } from "../question/question.ts";
import { hrefAt, type Place } from "../question/search-form.ts";
import type { Picked } from "./picked.ts";

/** If the query finds none but open bugs: the question without the conditions that see to that. */
function withClosedBugs(conditions: Conditions): Question | undefined {
  function findsOnlyOpen(node: QueryNode): boolean {
    const statuses = possibleStatuses(conditions.context, node);
    return statuses.length > 0 && statuses.every(({ open }) => open);
  }
  if (!findsOnlyOpen(rootOf(conditions.parts))) return undefined;
  const limiting = conditions.parts.filter((part) => findsOnlyOpen(nodeOf(part)));
  return { q: textOf(withoutParts(conditions, limiting)) };
}

/** If the query rules out what is picked: the question without the conditions that do. */
function withoutContradictions(conditions: Conditions, { product, milestone }: Picked): Question | undefined {
  const { context } = conditions;
  function isMilestone(choice: Choice): boolean {
    const options = findVisibleOptions(context, choice.field as Field, chosenValue(choice));
    return options.some(({ name }) => nameKey(name) === nameKey(milestone));
  }
  const isProduct = (choice: Choice): boolean => findVisibleProduct(context, chosenValue(choice))?.key === product;
  const contradicting = conditions.parts.filter(isSetting).filter(({ topic, choices }) => {
    const named = choices.filter((choice) => !isAbsence(choice));
    if (topic === "product:") return product !== "" && !named.some(isProduct);
    return topic === "milestone:" && milestone !== "" && !named.some(isMilestone);
  });
  return contradicting.length > 0 ? { q: textOf(withoutParts(conditions, contradicting)) } : undefined;
}

/** The messages that say what is wrong, and what the link does about it. */
const MESSAGES = {
  report: { text: "report.onlyOpen", action: "report.withClosed" },
  notes: { text: "relnotes.onlyOpen", action: "relnotes.toFixed" },
  contradiction: { text: "report.contradiction", action: "report.withoutContradiction" },
};

/** The view data of `reports/warnings`. `picked` is what the page's own controls hold. */
export function warningsOf(
  page: Page,
  place: Place,
  conditions: Conditions,
  about: "report" | "notes",
  picked: Picked | undefined,
): ViewData[] {
  const remedies = [
    { ...MESSAGES[about], question: withClosedBugs(conditions) },
    {
      ...MESSAGES.contradiction,
      question: picked && withoutContradictions(conditions, picked),
    },
  ];
  return remedies.flatMap(({ text, action, question }) =>
    question ? { text: page.t(text), action: page.t(action), href: hrefAt(page, place, question) } : [],
  );
}
