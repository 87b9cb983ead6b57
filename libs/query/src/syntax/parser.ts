import { limits } from "@lacewing/contracts";
import { mistake } from "../mistake.ts";
import { type Token, tokenize } from "./lexer.ts";
import { type FieldTerm, join, negate, type Query, type QueryNode, type SortKey } from "./tree.ts";

function sortTermOf(token: Token): FieldTerm | undefined {
  if (token.sign !== "term" || token.term.kind !== "field") return undefined;
  return token.term.name.toLowerCase() === "sort" && token.term.operator === ":" ? token.term : undefined;
}

/** `sort:` orders the whole result, wherever it stands. */
function readSort(tokens: Token[]): SortKey[] {
  return tokens.flatMap((token, index) => {
    const term = sortTermOf(token);
    if (!term) return [];
    if (tokens[index - 1]?.sign === "NOT") throw mistake("queryNegatedSort", token);
    if (term.values.length === 0) throw mistake("queryNoValue", token, { name: "sort" });
    return term.values.map((value, place) => ({
      name: value.replace(/^-/, ""),
      descending: value.startsWith("-"),
      span: term.spans?.[place + 1],
    }));
  });
}

/** From loosest to tightest: OR, AND (or just a space), NOT, parentheses. */
function readTree(tokens: Token[]): QueryNode {
  let next = 0;

  function readOperand(sign: Token, depth: number): QueryNode {
    const following = tokens[next]?.sign;
    if (following !== "term" && following !== "(" && following !== "NOT") throw lonely(sign);
    return readUnary(depth);
  }

  function readUnary(depth: number): QueryNode {
    const token = tokens[next++];
    if (!token) return join("and", []);
    if (token.sign === "term") return token.term;
    if (token.sign === "NOT") return negate(readOperand(token, depth));
    if (token.sign !== "(") throw lonely(token);
    if (depth === limits.queryDepth) throw mistake("queryTooDeep", token, { limit: limits.queryDepth });
    const inner = readOr(depth + 1);
    if (tokens[next++]?.sign !== ")") throw mistake("queryOpenParenthesis", token);
    return inner;
  }

  function readAnd(depth: number, first: QueryNode[]): QueryNode {
    const parts = [...first];
    for (let token = tokens[next]; token && token.sign !== ")"; token = tokens[next]) {
      if (token.sign === "OR" && parts.length > 0) break;
      const spelledOut = token.sign === "AND" && parts.length > 0;
      if (spelledOut) next += 1;
      parts.push(spelledOut ? readOperand(token, depth) : readUnary(depth));
    }
    return join("and", parts);
  }

  function readOr(depth: number): QueryNode {
    const parts = [readAnd(depth, [])];
    for (let token = tokens[next]; token?.sign === "OR"; token = tokens[next]) {
      next += 1;
      parts.push(readAnd(depth, [readOperand(token, depth)]));
    }
    return join("or", parts);
  }

  const root = readOr(0);
  if (next < tokens.length) throw mistake("queryStrayParenthesis", tokens[next]);
  return root;
}

function lonely(token: Token): Error {
  return mistake("queryLonelyOperator", token, { operator: token.sign });
}

/** Throws nothing but a `Problem` with the position of the mistake. Names and values are checked later. */
export function parseQuery(text: string): Query {
  const limit = limits.queryCharacters;
  if (text.length > limit) throw mistake("queryTooLong", { at: limit, end: text.length }, { limit });
  const tokens = tokenize(text);
  return { sort: readSort(tokens), root: readTree(tokens.filter((token) => !sortTermOf(token))) };
}
