import { fold } from "../words/fold.ts";

/** For each plain letter, the Latin, Greek and Cyrillic letters that fold to it. */
const variants = new Map<string, string>();
for (const [first, last] of [
  [0xc0, 0x4ff],
  [0x1e00, 0x1eff],
] as const) {
  for (let code = first; code <= last; code++) {
    const letter = String.fromCodePoint(code);
    const plain = fold(letter);
    if (/^\p{Ll}$/u.test(letter) && plain !== letter) variants.set(plain, (variants.get(plain) ?? "") + letter);
  }
}

function patternOf(character: string): string {
  const plain = fold(character);
  const others = variants.get(plain);
  if (others) return plain.length === 1 ? `[${plain}${others}]` : `(?:${plain}|[${others}])`;
  return /^\p{ASCII}$/u.test(character) ? `\\x${character.charCodeAt(0).toString(16).padStart(2, "0")}` : character;
}

/** Matches the text itself, in any case and with any accents. No character of it keeps a meaning as a pattern. */
export function literalPattern(text: string, whole: boolean): { $regex: string; $options: string } {
  const body = [...text.toWellFormed().normalize("NFC")].map(patternOf).join("");
  return { $regex: whole ? `^${body}$` : body, $options: "i" };
}
