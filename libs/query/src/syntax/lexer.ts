import { mistake } from "../mistake.ts";
import type { FieldTerm, Operator, Span, Term } from "./tree.ts";

type Sign = "(" | ")" | "OR" | "AND" | "NOT";
export type Token = Span & ({ sign: Sign } | { sign: "term"; term: Term });

interface Piece extends Span {
  text: string;
}

const SPACE = /\s*/y;
const QUOTE = /["“”„]/y;
// Phones type curly quotes. Inside straight ones they are ordinary characters.
const QUOTED = /"((?:[^"\\]|\\.)*)"|[“”„]([^"“”]*)["“”]/sy;
const WORD = /[^\s()"“”„]+/y;
const VALUE = /[^\s(),"“”„]+/y;
const NAME = /[\p{L}_][\p{L}\p{N}_-]*/uy;
// `http://` and `std::` start no value. `votes:>3` is how other trackers write `votes>3`.
const OPERATOR = /:?(?:[<>]=?)|=|:(?!:|\/\/)|\s+was\s+(?!(?:OR|AND|NOT)\b)(?=[^\s(),])/y;
const PRIORITIES = /^P([1-5])(?:-P?([1-5]))?$/i;

const signs = new Map<string, Sign>([
  ["OR", "OR"],
  ["|", "OR"],
  ["AND", "AND"],
  ["NOT", "NOT"],
]);
/** Bugzilla's shortcuts. */
const prefixes = new Map([
  ["@", "assignee"],
  [":", "product"],
  ["!", "keywords"],
]);

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

/** Quoted text, or what `bare` matches. */
function readPiece(text: string, at: number, bare: RegExp): Piece | undefined {
  if (!matchAt(QUOTE, text, at)) {
    const found = matchAt(bare, text, at)?.[0];
    return found ? { text: found, at, end: at + found.length } : undefined;
  }
  const quoted = matchAt(QUOTED, text, at);
  if (!quoted) throw mistake("queryOpenQuote", { at, end: at + 1 });
  return { text: quoted[1]?.replace(/\\(["\\])/g, "$1") ?? quoted[2] ?? "", at, end: at + quoted[0].length };
}

function fieldToken(name: Piece, operator: Operator, values: Piece[], end: number): Token {
  const spans = [name, ...values].map((piece) => ({ at: piece.at, end: piece.end }));
  const term: FieldTerm = { kind: "field", name: name.text, operator, values: values.map(({ text }) => text), spans };
  return { sign: "term", term, at: name.at, end };
}

function readValues(text: string, name: Piece, operator: Operator, start: number): Token {
  const values: Piece[] = [];
  let at = start;
  for (let value = readPiece(text, at, VALUE); value; value = readPiece(text, at, VALUE)) {
    values.push(value);
    at = value.end;
    if (text[at] !== ",") break;
    at += 1;
  }
  return fieldToken(name, operator, values, at);
}

function readField(text: string, at: number): Token | undefined {
  const shortcut = prefixes.get(text.charAt(at));
  if (shortcut) {
    const follows = /^[\p{L}\p{N}_"“]/u.test(text.slice(at + 1, at + 3));
    return follows ? readValues(text, { text: shortcut, at, end: at + 1 }, ":", at + 1) : undefined;
  }
  const name = readPiece(text, at, NAME);
  const written = name && matchAt(OPERATOR, text, name.end)?.[0];
  if (!name || !written || signs.has(text.slice(name.at, name.end))) return undefined;
  const operator = written.trim().replace(/^:(?=.)/, "") as Operator;
  return readValues(text, name, operator, name.end + written.length);
}

function readPriorities(word: Piece): Token | undefined {
  const [, first, last = first] = PRIORITIES.exec(word.text) ?? [];
  if (!first) return undefined;
  const low = Math.min(Number(first), Number(last));
  const count = Math.abs(Number(last) - Number(first)) + 1;
  const values = Array.from({ length: count }, (_, step) => ({ ...word, text: `P${low + step}` }));
  return fieldToken({ ...word, text: "priority" }, ":", values, word.end);
}

function readToken(text: string, at: number): Token {
  const first = text.charAt(at);
  if (first === "(" || first === ")") return { sign: first, at, end: at + 1 };
  if (first === "-" && /[^\s)]/.test(text.charAt(at + 1))) return { sign: "NOT", at, end: at + 1 };
  const field = readField(text, at);
  if (field) return field;

  const word = readPiece(text, at, WORD) ?? { text: first, at, end: at + 1 };
  const written = text.slice(at, word.end);
  const sign = signs.get(written);
  if (sign) return { sign, at, end: word.end };
  const plain: Token = { sign: "term", term: { kind: "text", text: word.text }, at, end: word.end };
  return readPriorities({ ...word, text: written }) ?? plain;
}

export function tokenize(text: string): Token[] {
  const skipSpace = (at: number): number => at + (matchAt(SPACE, text, at)?.[0].length ?? 0);
  const tokens: Token[] = [];
  // In Bugzilla a leading ALL lifts the default of open bugs. Here there is no such default to lift.
  let at = skipSpace(/^\s*ALL(?=\s|$)/.exec(text)?.[0].length ?? 0);
  while (at < text.length) {
    const token = readToken(text, at);
    tokens.push(token);
    at = skipSpace(token.end);
  }
  return tokens;
}
