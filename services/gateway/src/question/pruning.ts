// Takes terms out of a query wherever they stand, and leaves the rest of it as it is.
import { type FieldTerm, join, negate, type QueryNode } from "@lacewing/query";

/** Undefined if nothing is left. `isUnwanted` is asked about each value, as a term of its own. */
export function withoutValues(node: QueryNode, isUnwanted: (term: FieldTerm) => boolean): QueryNode | undefined {
  if (node.kind === "text") return node;
  if (node.kind === "field") {
    const values = node.values.filter((value) => !isUnwanted({ ...node, values: [value] }));
    return values.length > 0 || node.values.length === 0 ? { ...node, values } : undefined;
  }
  if (node.kind === "not") {
    const part = withoutValues(node.part, isUnwanted);
    return part && negate(part);
  }
  const parts = node.parts.flatMap((part) => withoutValues(part, isUnwanted) ?? []);
  return parts.length > 0 ? join(node.kind, parts) : undefined;
}

/** `-(a OR b)` as `-a -b`, so that one of them can go. Undefined for the negation of a single thing. */
function spreadNegation(part: QueryNode): QueryNode | undefined {
  if (part.kind === "field" && part.values.length > 1) {
    const terms = part.values.map((value) => ({ ...part, values: [value] }));
    return join("and", terms.map(negate));
  }
  if (part.kind !== "and" && part.kind !== "or") return undefined;
  return join(part.kind === "and" ? "or" : "and", part.parts.map(negate));
}

/**
 * Without the terms that make it contradict something: for closed bugs, `is:open crash OR is:open hang` becomes
 * `crash OR hang`. Undefined if no condition is left.
 */
export function withoutContradiction(
  node: QueryNode,
  contradicts: (node: QueryNode) => boolean,
): QueryNode | undefined {
  if (!contradicts(node)) return node;
  if (node.kind === "not") {
    const spread = spreadNegation(node.part);
    return spread && withoutContradiction(spread, contradicts);
  }
  if (node.kind !== "and" && node.kind !== "or") return undefined;
  const parts = node.parts.flatMap((part) => withoutContradiction(part, contradicts) ?? []);
  // A branch that has no condition left holds for every bug.
  const isEmpty = node.kind === "or" ? parts.length < node.parts.length : parts.length === 0;
  return isEmpty ? undefined : join(node.kind, parts);
}
