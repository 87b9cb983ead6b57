import { isProblem, type Option } from "@lacewing/contracts";
import type { QueryNode } from "../syntax/tree.ts";
import { bindQuery } from "./bind-query.ts";
import type { Condition } from "./condition.ts";
import type { QueryContext } from "./vocabulary.ts";

/** Undefined where it depends on more than the status. */
type Verdict = boolean | undefined;

/** A closed bug has these, and an open one has not. */
const SET_BY_CLOSING = ["resolution", "closedAt"];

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

/**
 * The statuses that a bug which matches could have: `resolution:FIXED` leaves the closed ones. A part with a mistake
 * rules none out.
 */
export function possibleStatuses(context: QueryContext, node: QueryNode): Option[] {
  const statuses = context.catalog.optionsOf("status");
  try {
    const condition = bindQuery({ ...context }, node);
    return statuses.filter((status) => holdsIn(status, condition) !== false);
  } catch (error) {
    if (isProblem(error)) return statuses;
    throw error;
  }
}
