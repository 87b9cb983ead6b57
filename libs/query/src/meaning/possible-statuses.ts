import { isProblem, type Option } from "@lacewing/contracts";
import type { FieldTerm, QueryNode } from "../syntax/tree.ts";
import { bindQuery } from "./bind-query.ts";
import { all, any, type Condition, not } from "./condition.ts";
import { findSearchableField, type QueryContext } from "./vocabulary.ts";

/** Undefined where it depends on more than the status. */
type Verdict = boolean | undefined;

/** A closed bug has these, and an open one has not. */
const SET_BY_CLOSING = ["resolution", "closedAt"];
/** Stands for any condition that the status does not decide. */
const UNDECIDED: Condition = { kind: "set", path: "summary" };

function joined(verdicts: Verdict[], decisive: boolean): Verdict {
  if (verdicts.includes(decisive)) return decisive;
  return verdicts.includes(undefined) ? undefined : !decisive;
}

function holdsIn(status: Option, condition: Condition): Verdict {
  switch (condition.kind) {
    case "all":
    case "any": {
      const verdicts = condition.parts.map((part) => holdsIn(status, part));
      return joined(verdicts, condition.kind === "any");
    }
    case "not": {
      const verdict = holdsIn(status, condition.part);
      return verdict === undefined ? undefined : !verdict;
    }
    case "set":
      return SET_BY_CLOSING.includes(condition.path) ? !status.open : undefined;
    case "oneOf":
    case "compare":
      if (condition.kind === "oneOf" && condition.path === "status") return condition.values.includes(status.id);
      return status.open && SET_BY_CLOSING.includes(condition.path) ? false : undefined;
    case "lookup": {
      const { lookup } = condition;
      return status.open && lookup.kind === "link" && lookup.field.id === "duplicateOf" ? false : undefined;
    }
    default:
      return undefined;
  }
}

/** Other terms are not looked up, since finding people by the start of a name is slow on a large site. */
function canTellOfStatus(context: QueryContext, { name }: FieldTerm): boolean {
  const id = findSearchableField(context, name)?.id ?? "";
  return /^(?:is|has|no)$/i.test(name) || ["status", "duplicateOf", ...SET_BY_CLOSING].includes(id);
}

function bindAboutStatus(context: QueryContext, node: QueryNode): Condition {
  if (node.kind === "text") return UNDECIDED;
  if (node.kind === "not") return not(bindAboutStatus(context, node.part));
  if (node.kind !== "field") {
    const parts = node.parts.map((part) => bindAboutStatus(context, part));
    return node.kind === "and" ? all(parts) : any(parts);
  }
  try {
    return canTellOfStatus(context, node) ? bindQuery(context, node) : UNDECIDED;
  } catch (error) {
    if (isProblem(error)) return UNDECIDED;
    throw error;
  }
}

/**
 * The statuses that a bug which matches could have: `resolution:FIXED` leaves the closed ones. A term with a mistake
 * rules none out.
 */
export function possibleStatuses(context: QueryContext, node: QueryNode): Option[] {
  const condition = bindAboutStatus(context, node);
  return context.catalog.optionsOf("status").filter((status) => holdsIn(status, condition) !== false);
}
