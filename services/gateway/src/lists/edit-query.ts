import { nameKey } from "@lacewing/contracts";
import { conjunctsOf, type FieldTerm, join, parseQuery, printQuery, type Query, type QueryNode } from "@lacewing/query";

const isSame = (a: string, b: string): boolean => a === b || nameKey(a) === nameKey(b);

/** Terms of one kind answer one question, such as which priorities. Each presence is a question of its own. */
function isAlike(node: QueryNode, term: FieldTerm): node is FieldTerm {
  if (node.kind !== "field" || !isSame(node.name, term.name) || node.operator !== term.operator) return false;
  const isOpenness = ({ values }: FieldTerm): boolean => values.every((value) => /^(?:open|closed)$/i.test(value));
  if (term.name === "is") return isOpenness(node) === isOpenness(term);
  return !/^(?:has|no)$/.test(term.name) || isSame(node.values.join(), term.values.join());
}

/** The values that the query as a whole asks for in terms like this one. */
export function chosenValues({ root }: Query, term: FieldTerm): string[] {
  return conjunctsOf(root).flatMap((node) => (isAlike(node, term) ? node.values : []));
}

export function isChosen(query: Query, term: FieldTerm): boolean {
  return chosenValues(query, term).some((value) => isSame(value, term.values[0] ?? ""));
}

/** The query with these values in place of those that it had for such a term. */
export function withValues(query: Query, term: FieldTerm, values: string[]): Query {
  const parts = conjunctsOf(query.root);
  const place = parts.findIndex((node) => isAlike(node, term));
  const others: QueryNode[] = parts.filter((node) => !isAlike(node, term));
  if (values.length > 0) others.splice(place < 0 ? others.length : place, 0, { ...term, values });
  return { ...query, root: join("and", others) };
}

/** What a click in the filter bar does: adds the term's value to the query, or takes it out again. */
export function toggleTerm(q: string, clicked: string): string {
  const [query, { root: term }] = [parseQuery(q), parseQuery(clicked)];
  if (term.kind !== "field" || term.values.length !== 1) return q;
  const others = chosenValues(query, term).filter((value) => !isSame(value, term.values[0] ?? ""));
  const kept = term.operator === ":" ? others : [];
  return printQuery(withValues(query, term, isChosen(query, term) ? kept : [...kept, ...term.values]));
}
