// Whether a query can hold of a bug of which only one thing is known, such as its status.
import { type Field, holdsList, isProblem, type Option, pathOf } from "@lacewing/contracts";
import type { FieldTerm, QueryNode } from "../syntax/tree.ts";
import { bindQuery } from "./bind-query.ts";
import { all, any, type Condition, not } from "./condition.ts";
import { findSearchableField, type QueryContext } from "./vocabulary.ts";

/** Undefined where it depends on more than is known. */
type Verdict = boolean | undefined;

/** A closed bug has these, and an open one has not. */
const SET_BY_CLOSING = ["resolution", "closedAt"];
/** Stands for any condition that what is known does not decide. */
const UNDECIDED: Condition = { kind: "flag" };

function joined(verdicts: Verdict[], decisive: boolean): Verdict {
  if (verdicts.includes(decisive)) return decisive;
  return verdicts.includes(undefined) ? undefined : !decisive;
}

/** `decide` is asked about the conditions that have no parts. */
function verdictOf(condition: Condition, decide: (simple: Condition) => Verdict): Verdict {
  if (condition.kind === "not") {
    const verdict = verdictOf(condition.part, decide);
    return verdict === undefined ? undefined : !verdict;
  }
  if (!("parts" in condition)) return decide(condition);
  const verdicts = condition.parts.map((part) => verdictOf(part, decide));
  return joined(verdicts, condition.kind === "any");
}

/**
 * Binds only the terms about these fields, since finding people by the start of a name is slow on a large site. A term
 * with a mistake decides nothing.
 */
function bindAbout(context: QueryContext, fieldIds: string[], node: QueryNode): Condition {
  if (node.kind === "text") return UNDECIDED;
  if (node.kind === "not") return not(bindAbout(context, fieldIds, node.part));
  if (node.kind !== "field") {
    const parts = node.parts.map((part) => bindAbout(context, fieldIds, part));
    return node.kind === "and" ? all(parts) : any(parts);
  }
  const names = /^(?:has|no)$/i.test(node.name) ? node.values : [node.name];
  const isAbout = names.some((name) => fieldIds.includes(findSearchableField(context, name)?.id ?? ""));
  try {
    return isAbout || /^is$/i.test(node.name) ? bindQuery(context, node) : UNDECIDED;
  } catch (error) {
    if (isProblem(error)) return UNDECIDED;
    throw error;
  }
}

function holdsIn(status: Option, condition: Condition): Verdict {
  if (condition.kind === "lookup") {
    const { lookup } = condition;
    return status.open && lookup.kind === "link" && lookup.field.id === "duplicateOf" ? false : undefined;
  }
  if (condition.kind === "oneOf" && condition.path === "status") return condition.values.includes(status.id);
  if (!("path" in condition) || !SET_BY_CLOSING.includes(condition.path)) return undefined;
  if (!status.open) return condition.kind === "set" ? true : undefined;
  return false;
}

/** The statuses that a bug which matches could have: `resolution:FIXED` leaves the closed ones. */
export function possibleStatuses(context: QueryContext, node: QueryNode): Option[] {
  const condition = bindAbout(context, ["status", "duplicateOf", ...SET_BY_CLOSING], node);
  const isPossible = (status: Option): boolean => verdictOf(condition, (simple) => holdsIn(status, simple)) !== false;
  return context.catalog.optionsOf("status").filter(isPossible);
}

export function findsOnlyOpenBugs(context: QueryContext, node: QueryNode): boolean {
  const statuses = possibleStatuses(context, node);
  return statuses.length > 0 && statuses.every(({ open }) => open);
}

/** What a bound term says of its field, without the limit to the field's products. */
function factIn(condition: Condition): Condition {
  if (condition.kind === "not") return not(factIn(condition.part));
  const last = "parts" in condition ? condition.parts.at(-1) : undefined;
  return last ? factIn(last) : condition;
}

function holdsGiven(field: Field, fact: Condition, condition: Condition): Verdict {
  // The limit that each term of such a field has.
  if (condition.kind === "oneOf" && condition.path === "product" && condition.values === field.products) return true;
  if (!("path" in condition) || condition.path !== pathOf(field)) return undefined;
  if (fact.kind === "not") return false;
  if (condition.kind === "set") return true;
  if (fact.kind === "oneOf" && condition.kind === "oneOf") {
    const shared = fact.values.filter((value) => condition.values.includes(value));
    if (shared.length === fact.values.length) return true;
    return shared.length > 0 || holdsList(field) ? undefined : false;
  }
  if (fact.kind !== "compare" || !fact.operator.startsWith(">") || condition.kind !== "compare") return undefined;
  return condition.value <= fact.value ? condition.operator.startsWith(">") : undefined;
}

/**
 * Tells of any query whether no bug can meet both it and a term, going by the term's field: `priority<=P2` rules out
 * `priority:P4`, and `has:assignee` rules out `no:assignee`. The term has one value.
 */
export function rulesOut(context: QueryContext, field: Field, term: FieldTerm): (node: QueryNode) => boolean {
  const fact = factIn(bindAbout(context, [field.id], term));
  const known = fact.kind === "not" ? fact.part : fact;
  const isUsable = fact.kind === "not" ? known.kind === "set" : known.kind === "oneOf" || known.kind === "compare";
  if (!isUsable) return () => false;
  return (node) => {
    const condition = bindAbout(context, [field.id], node);
    return verdictOf(condition, (simple) => holdsGiven(field, fact, simple)) === false;
  };
}
