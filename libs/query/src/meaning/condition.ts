import type { Field, Flag } from "@lacewing/contracts";
import type { Term } from "../syntax/tree.ts";

export type Comparison = "<" | "<=" | ">" | ">=";
export type Scalar = string | number | boolean;

/** What a bug's own fields cannot answer. People and options are ids. */
export type Lookup =
  | { kind: "text"; text: string }
  | { kind: "was"; field: Field; values: string[] }
  | { kind: "changed"; fields: Field[] }
  | { kind: "changedBy" | "commenter"; people: string[] }
  /** Links to these bugs, or with null to any, as far as the caller may see them. */
  | { kind: "link"; field: Field; references: string[] | null }
  | { kind: "attachment" };

/** A query with its names looked up. A `path` leads into a stored bug; for a list, any item may match. */
export type Condition =
  | { kind: "all" | "any"; parts: Condition[] }
  | { kind: "not"; part: Condition }
  | { kind: "oneOf"; path: string; values: Scalar[] }
  | { kind: "compare"; path: string; operator: Comparison; value: string | number }
  | { kind: "text"; path: string; text: string; whole: boolean }
  | { kind: "set"; path: string }
  /** It was closed at that instant, and has been reopened since. */
  | { kind: "reopenedSince"; at: string }
  | { kind: "flag"; types?: string[]; status?: Flag["status"]; requestees?: string[] }
  | { kind: "lookup"; term: Term; lookup: Lookup };

export const all = (parts: Condition[]): Condition => ({ kind: "all", parts });
export const any = (parts: Condition[]): Condition => ({ kind: "any", parts });
export const not = (part: Condition): Condition => ({ kind: "not", part });
export const oneOf = (path: string, values: Scalar[]): Condition => ({ kind: "oneOf", path, values });

export function lookupsIn(condition: Condition): Lookup[] {
  if (condition.kind === "lookup") return [condition.lookup];
  if (condition.kind === "not") return lookupsIn(condition.part);
  return "parts" in condition ? condition.parts.flatMap(lookupsIn) : [];
}
