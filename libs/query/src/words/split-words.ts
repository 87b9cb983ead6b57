import { lowerCase, stripAccents } from "./fold.ts";
import { addParts, type Letters, lookForPhrase, noLetters } from "./phrases.ts";

/** A folded word in its parts: one for plain words, several for an identifier, one a character in unspaced scripts. */
export interface Word {
  parts: string[];
  unspaced: boolean;
}

const UNSPACED = ["Han", "Hiragana", "Katakana", "Hangul", "Thai", "Lao", "Khmer", "Myanmar"]
  .map((script) => `\\p{sc=${script}}`)
  .join("");
const WORDS = new RegExp(
  `([${UNSPACED}ー]+)|(?:(?![${UNSPACED}ー])[\\p{L}\\p{N}\\p{M}_])+|\\p{Emoji_Presentation}`,
  "gu",
);
const PARTS = /\p{Lu}+s?(?!\p{Ll})|\p{Lu}?[^\p{Lu}\p{N}_]+|\p{N}+/gu;

/** In characters. Longer words are told apart by their start alone. */
const LONGEST_KEY = 64;
/** An identifier is found by any run of up to this many of its parts, and as a whole. */
const LONGEST_RUN = 6;

/** A hash or encoded data has no parts that anyone looks for, and would flood the index with them. */
function isNoise(word: string): boolean {
  return word.length > 200 || (word.length > 15 && (word.match(/\d[a-z]/gi)?.length ?? 0) > 3);
}

function partsOf(word: string): string[] {
  if (/^[A-Z]?[a-z]+$/.test(word)) return [word.toLowerCase()];
  const parts = isNoise(word) ? [word.replaceAll("_", "")] : (word.match(PARTS) ?? []);
  return parts.filter(Boolean).map(lowerCase);
}

/** One by one, so that a long text can be read with pauses. */
export function* eachWord(text: string): Generator<Word> {
  for (const [word, unspaced] of stripAccents(text).matchAll(WORDS)) {
    const parts = unspaced ? [...word] : partsOf(word);
    if (parts.length > 0) yield { parts, unspaced: Boolean(unspaced) };
  }
}

export function splitWords(text: string): Word[] {
  return [...eachWord(text)];
}

function keyOf(parts: string[]): string {
  const key = parts.join("");
  return key.length > LONGEST_KEY ? key.slice(0, LONGEST_KEY).toWellFormed() : key;
}

function runsOf(parts: string[], length: number): string[] {
  return parts.slice(length - 1).map((_, start) => keyOf(parts.slice(start, start + length)));
}

/** Everything by which a text can be found. A key can come several times. */
export function* eachIndexKey(text: string): Generator<string> {
  for (const { parts, unspaced } of eachWord(text)) {
    if (!unspaced) yield keyOf(parts);
    const longest = unspaced ? 2 : Math.min(LONGEST_RUN, parts.length - 1);
    for (let length = 1; length <= longest; length++) {
      for (let end = length; end <= parts.length; end++) yield keyOf(parts.slice(end - length, end));
    }
  }
}

export function indexKeys(text: string): Set<string> {
  return new Set(eachIndexKey(text));
}

/** The keys that a text must have to hold these words. With more than one, `holdsPhrase` has the last word. */
export function searchKeys(words: string): string[] {
  return splitWords(words).flatMap(({ parts, unspaced }) =>
    unspaced && parts.length > 1 ? runsOf(parts, 2) : keyOf(parts),
  );
}

export function lettersOfPhrase(phrase: string): Letters {
  const all = noLetters();
  for (const { parts } of eachWord(phrase)) addParts(all, { parts: [parts.join("")] });
  return all;
}

/** Whether the phrase's words follow each other in the text, whatever punctuation is between them. */
export function holdsPhrase(text: string, phrase: string): boolean {
  const letters = noLetters();
  for (const word of eachWord(text)) addParts(letters, word);
  const search = lookForPhrase(letters, lettersOfPhrase(phrase));
  let step = search.next();
  while (!step.done) step = search.next();
  return step.value;
}
