/** Words with nothing between them. */
export interface Letters {
  letters: string;
  /** Each offset at which a word ends, and 0. */
  breaks: number[];
}

/** Of a text, in which a phrase's word may begin and end at any part of an identifier. */
export function addParts(text: Letters, { parts }: { parts: string[] }): void {
  for (const part of parts) {
    text.letters += part;
    text.breaks.push(text.letters.length);
  }
}

export function noLetters(): Letters {
  return { letters: "", breaks: [0] };
}

/** Knuth, Morris and Pratt's search. `indexOf` can compare most of `wanted` at every offset of `text`. */
function offsetsOf(wanted: string, text: string): number[] {
  const fallbacks = new Int32Array(wanted.length);
  function advance(matched: number, code: number): number {
    let length = matched;
    while (length > 0 && wanted.charCodeAt(length) !== code) length = fallbacks[length - 1] ?? 0;
    return wanted.charCodeAt(length) === code ? length + 1 : 0;
  }
  for (let at = 1; at < wanted.length; at++) fallbacks[at] = advance(fallbacks[at - 1] ?? 0, wanted.charCodeAt(at));

  const offsets: number[] = [];
  for (let at = 0, matched = 0; at < text.length; at++) {
    matched = advance(matched, text.charCodeAt(at));
    if (matched === wanted.length) offsets.push(at + 1 - matched);
  }
  return offsets;
}

/** A number with a bit set for each of these offsets, which are in rising order. */
function bitsAt(offsets: number[]): bigint {
  const bytes = Buffer.alloc(((offsets.at(-1) ?? 0) >> 3) + 1);
  for (const offset of offsets) bytes[offset >> 3] = (bytes[offset >> 3] ?? 0) | (1 << (offset & 7));
  return BigInt(`0x${bytes.reverse().toString("hex")}`);
}

/**
 * Whether the phrase's letters stand in the text with a break wherever the phrase has one. It yields between steps, so
 * that its caller can pause: a text can fold to eighteen times its length.
 */
export function* lookForPhrase(text: Letters, phrase: Letters): Generator<undefined, boolean> {
  if (phrase.letters === "") return text.letters !== "";
  const offsets = offsetsOf(phrase.letters, text.letters);
  if (offsets.length === 0) return false;
  yield;
  // Mostly the first place is a match, and that takes far less to see.
  const first = offsets[0] ?? 0;
  const nearby = new Set(text.breaks.filter((offset) => offset >= first && offset <= first + phrase.letters.length));
  if (phrase.breaks.every((offset) => nearby.has(first + offset))) return true;
  yield;
  // As bits, all the places are checked at once, which keeps a long phrase quick in a text that repeats itself.
  const breaks = bitsAt(text.breaks);
  let starts = bitsAt(offsets);
  for (const offset of phrase.breaks) {
    yield;
    starts &= breaks >> BigInt(offset);
    if (starts === 0n) return false;
  }
  return true;
}
