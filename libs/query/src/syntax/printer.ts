import type { Query, QueryNode, Term } from "./tree.ts";

const RESERVED = /^(?:OR|AND|NOT|ALL|was|\|)$/;

const quoted = (text: string): string => `"${text.replace(/["\\]/g, "\\$&")}"`;

/** Any text as one value: `milestone:${quoteValue(name)}`. */
export function quoteValue(text: string): string {
  return /^[^\s(),"“”„:<>=/][^\s(),"“”„]*$/.test(text) && !/^(?:OR|AND|NOT)\b/.test(text) ? text : quoted(text);
}

export function quoteName(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_-]*$/u.test(name) && !RESERVED.test(name) ? name : quoted(name);
}

function quoteText(text: string): string {
  const plain = /^[^\s()"“”„:<>=@!-][^\s()"“”„:<>=]*$/.test(text);
  return plain && !RESERVED.test(text) && !/^P\d/i.test(text) ? text : quoted(text);
}

export function printTerm(term: Term): string {
  if (term.kind === "text") return quoteText(term.text);
  const operator = term.operator === "was" ? " was " : term.operator;
  return quoteName(term.name) + operator + term.values.map(quoteValue).join(",");
}

function printNode(node: QueryNode, parent?: "and" | "or" | "not"): string {
  if (node.kind === "text" || node.kind === "field") return printTerm(node);
  if (node.kind === "not") return `-${printNode(node.part, "not")}`;
  const text = node.parts.map((part) => printNode(part, node.kind)).join(node.kind === "or" ? " OR " : " ");
  const bare = !parent || (parent === "or" && node.parts.length > 0);
  return bare ? text : `(${text})`;
}

/** Text that parses to the same tree. */
export function printQuery({ root, sort }: Query): string {
  const keys = sort.map(({ name, descending }) => quoteValue(descending ? `-${name}` : name));
  return [printNode(root), keys.length > 0 && `sort:${keys.join(",")}`].filter(Boolean).join(" ");
}
