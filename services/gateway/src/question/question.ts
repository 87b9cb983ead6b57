// The current question of a list, a board or a report: which bugs it is about.
import type { Viewer } from "@lacewing/access";
import { isProblem } from "@lacewing/contracts";
import { type FieldTerm, parseQuery, possibleStatuses, type QueryContext, type QueryNode } from "@lacewing/query";
import type { Display } from "../fields/display.ts";
import { withOpenness } from "./choosing.ts";
import { type Conditions, isSetting, nodeOf, OPENNESS, opennessOf, partsOf, textOf } from "./conditions.ts";

export interface Question {
  q: string;
  /** The query's `is:open` is only where a list starts. Nobody chose it, so it gives way to whatever is asked. */
  isOpenAssumed?: boolean;
}

/** Who asks, with the names that they know. A `Display` is one. */
export type Asker = Pick<Display, "page" | "catalog" | "directory">;

const USUAL_LIST: Question = { q: "is:open", isOpenAssumed: true };

export function contextOf({ page, catalog, directory }: Asker): Viewer & QueryContext {
  return { caller: page.caller, catalog, directory, now: new Date() };
}

export function getConditions(asker: Asker, { q }: Question): Conditions {
  const context = contextOf(asker);
  const { root, sort } = parseQuery(q);
  return { context, parts: partsOf(context, root), sort };
}

/** Undefined for a query that cannot be read. */
export function conditionsOf(asker: Asker, question: Question): Conditions | undefined {
  try {
    return getConditions(asker, question);
  } catch (error) {
    if (isProblem(error)) return undefined;
    throw error;
  }
}

/** The question after a control other than Open, Closed and All has made these its conditions. */
export function changedTo(conditions: Conditions, before: Question): Question {
  return { q: textOf(conditions), isOpenAssumed: before.isOpenAssumed && opennessOf(conditions) === "open" };
}

/** A bug by its number, and the bugs of a past day, are wanted whatever state they are in today. */
function isOfAnyState({ name, operator, values }: FieldTerm): boolean {
  if (/^changed$/i.test(name)) return values.some((value) => /^resolution$/i.test(value));
  return /^(?:id|key|openon)$/i.test(name) && (operator === ":" || operator === "=");
}

/** As `status:CONFIRMED,RESOLVED` and `closed:today` do. `-status:CONFIRMED` only narrows what is there. */
function asksForClosedBugs(context: QueryContext, node: QueryNode): boolean {
  if (node.kind === "and" || node.kind === "or") return node.parts.some((part) => asksForClosedBugs(context, part));
  if (node.kind === "field" && isOfAnyState(node)) return true;
  const isHistory = node.kind === "field" && node.operator === "was";
  const possible = possibleStatuses(context, isHistory ? { ...node, operator: ":" } : node);
  if (possible.every(({ open }) => open)) return false;
  if (node.kind === "not") return !possible.some(({ open }) => open);
  return possible.length < context.catalog.optionsOf("status").length;
}

/** For a page that is about closed bugs too, such as the board. An `is:open` that was chosen stays. */
export function withoutAssumption(asker: Asker, question: Question): Question {
  const conditions = question.isOpenAssumed ? conditionsOf(asker, question) : undefined;
  return { q: conditions ? textOf(withOpenness(conditions, "all")) : question.q };
}

/** Whoever types `crash OR hang` after the default means it for both, although OR binds loosest. */
function withOpenOverAll(asker: Asker, q: string): string {
  const [, typed] = /^\s*is:open\s+(.+)$/s.exec(q) ?? [];
  if (typed === undefined || /\bis:(?:open|closed)\b/i.test(typed)) return q;
  const [whole, conditions] = [q, typed].map((text) => conditionsOf(asker, { q: text }));
  const isOneBranch = whole !== undefined && opennessOf(whole) !== "open";
  return isOneBranch && conditions ? `is:open ${textOf(conditions)}` : q;
}

interface Reading {
  /** Whether it is the open bugs, and not all, when there is no `q`. */
  startsOpen?: boolean;
  /** For a question that can come from elsewhere than the address. */
  parameter?: (name: string) => string | undefined;
}

/** The question in a page's address. */
export function readQuestion(asker: Asker, reading: Reading = {}): Question {
  const { startsOpen = false, parameter = (name) => asker.page.query(name) } = reading;
  const q = parameter("q");
  if (q === undefined) return startsOpen ? USUAL_LIST : { q: "" };
  if (parameter("assumed") !== "open") return { q };

  const question = { q: withOpenOverAll(asker, q), isOpenAssumed: true };
  const conditions = conditionsOf(asker, question);
  if (!conditions) return question;
  if (opennessOf(conditions) !== "open") return { q };
  const asked = conditions.parts.filter((part) => !isSetting(part) || part.topic !== OPENNESS);
  const givesWay = asked.some((part) => asksForClosedBugs(conditions.context, nodeOf(part)));
  return givesWay ? withoutAssumption(asker, question) : question;
}

/** What an address holds of a question. */
export function parametersOf({ q, isOpenAssumed }: Question): { q: string; assumed: "open" | undefined } {
  return { q, assumed: isOpenAssumed ? "open" : undefined };
}
