/** Offsets into the query's text, from 0; `end` is exclusive. */
export interface Span {
  at: number;
  end: number;
}

export type Operator = ":" | "=" | "<" | "<=" | ">" | ">=" | "was";

/** A word, or a phrase when it has several. */
interface TextTerm {
  kind: "text";
  text: string;
}

/** `name:a,b`, `name>a` or `name was a`. The parser knows no names: `is:open` is one of these too. */
export interface FieldTerm {
  kind: "field";
  name: string;
  operator: Operator;
  values: string[];
  /** Where the name stood, then each value. Only for pointing at mistakes. */
  spans?: Span[];
}

export type Term = TextTerm | FieldTerm;

export type QueryNode = Term | { kind: "and" | "or"; parts: QueryNode[] } | { kind: "not"; part: QueryNode };

export interface SortKey {
  name: string;
  descending: boolean;
  span?: Span;
}

export interface Query {
  /** An `and` of nothing matches every bug. */
  root: QueryNode;
  sort: SortKey[];
}

/** Flat, and without a wrapper around a single part, so that a meaning has one tree. */
export function join(kind: "and" | "or", nodes: QueryNode[]): QueryNode {
  const parts = nodes.flatMap((node) => (node.kind === kind ? node.parts : [node]));
  return parts.length === 1 && parts[0] ? parts[0] : { kind, parts };
}

export function negate(node: QueryNode): QueryNode {
  return node.kind === "not" ? node.part : { kind: "not", part: node };
}

/** The parts that must all hold. */
export function conjunctsOf(node: QueryNode): QueryNode[] {
  return node.kind === "and" ? node.parts : [node];
}

export function termOf(name: string, value: string, operator: Operator = ":"): FieldTerm {
  return { kind: "field", name, operator, values: [value] };
}
