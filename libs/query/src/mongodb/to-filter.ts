import type { Filter } from "@lacewing/access";
import type { Condition, Lookup } from "../meaning/condition.ts";
import type { Term } from "../syntax/tree.ts";
import { literalPattern } from "./literal-pattern.ts";

/** Gives the filter for a term that needs more than a bug's own fields. `negated` is true under an odd number of NOTs. */
export type Resolve = (term: Term, lookup: Lookup, negated: boolean) => Filter | Promise<Filter>;

export const matchNothing: Filter = { _id: { $in: [] } };

const operators = { "<": "$lt", "<=": "$lte", ">": "$gt", ">=": "$gte" };

export async function toFilter(condition: Condition, resolve: Resolve, negated = false): Promise<Filter> {
  switch (condition.kind) {
    case "all":
    case "any": {
      const parts = await Promise.all(condition.parts.map((part) => toFilter(part, resolve, negated)));
      if (parts.length > 1) return condition.kind === "all" ? { $and: parts } : { $or: parts };
      return parts[0] ?? (condition.kind === "all" ? {} : matchNothing);
    }
    case "not":
      return { $nor: [await toFilter(condition.part, resolve, !negated)] };
    case "oneOf":
      return { [condition.path]: { $in: condition.values } };
    case "compare":
      return { [condition.path]: { [operators[condition.operator]]: condition.value } };
    case "text":
      return { [condition.path]: literalPattern(condition.text, condition.whole) };
    case "set":
      return { [condition.path]: { $nin: [null, []] } };
    case "reopenedSince":
      return { reopenings: { $elemMatch: { closedAt: { $lt: condition.at }, reopenedAt: { $gte: condition.at } } } };
    case "flag": {
      const { types, status, requestees } = condition;
      const flag = { ...(types && { type: { $in: types } }), ...(requestees && { requestee: { $in: requestees } }) };
      return { flags: { $elemMatch: { ...flag, ...(status && { status }) } } };
    }
    case "lookup":
      return resolve(condition.term, condition.lookup, negated);
  }
}
