import { normalised } from "@lacewing/contracts";

/** Letters that Unicode does not take apart into a base and an accent. */
const spelledOut: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ð: "d",
  ł: "l",
  þ: "th",
  ı: "i",
  ς: "σ",
};

const isAscii = (text: string): boolean => /^\p{ASCII}*$/u.test(text);

/** Without accents, full-width forms and soft hyphens. The marks of kana and of Indic scripts stay: they are no accents. */
export function stripAccents(text: string): string {
  if (isAscii(text)) return text;
  const plain = normalised(text, "NFKD").replace(/[\u0300-\u036f]|\p{Default_Ignorable_Code_Point}/gu, "");
  return normalised(plain, "NFC");
}

export function lowerCase(text: string): string {
  return text.toLowerCase().replace(/[ßæœøđðłþıς]/g, (letter) => spelledOut[letter] ?? letter);
}

/** What two texts are compared as. */
export function fold(text: string): string {
  return lowerCase(stripAccents(text));
}
