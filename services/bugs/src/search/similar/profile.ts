import { splitWords } from "@lacewing/query";

/** What a bug is about: its stems, the summary's first, and how often each occurs. */
export interface Profile {
  terms: string[];
  weights: number[];
}

/** A word of the summary counts as this many of the description. */
const SUMMARY_WEIGHT = 3;
/** What comes later in a description is mostly logs and code. */
const DESCRIPTION_CHARACTERS = 5_000;
const MOST_TERMS = 250;
const LONGEST_TERM = 40;

/** These would weigh next to nothing anyway. Leaving them out saves their index entries. */
const stopWords = new Set(
  `a an and are as at be been but by can could do does for from had has have i if in into is it its me my of on or so
  should that the their then there these they this to was we were when which will with would you`.split(/\s+/),
);

/** Takes off English endings, so that "crashes", "crashed" and "crashing" meet. Other languages mostly pass as is. */
function stem(word: string): string {
  if (word.length < 4) return word;
  const singular = word.replace(/ies$/, "y").replace(/(?<![su])s$/, "");
  const root = singular.replace(/(?<=[aeiouy].*[^e]|[^aeiouy].[aeiouy])(?:ing|ed)$/, "").replace(/(?<=.{4})ly$/, "");
  return root.replace(/(?<=.{3})e$/, "").replace(/(?<=.{2})([^aeiou\d])\1$/, "$1");
}

function termsOf(text: string): string[] {
  return splitWords(text).flatMap(({ parts, unspaced }) => {
    if (unspaced) return parts.length === 1 ? parts : parts.slice(1).map((part, index) => parts[index] + part);
    const words = parts.length === 1 ? parts : [...parts, parts.join("")];
    return words.filter((word) => word.length > 1 && word.length <= LONGEST_TERM && !stopWords.has(word)).map(stem);
  });
}

export function profileOf(summary: string, description: string): Profile {
  const counts = new Map<string, number>();
  const count = (text: string, weight: number): void => {
    for (const term of termsOf(text)) {
      if (counts.has(term) || counts.size < MOST_TERMS) counts.set(term, (counts.get(term) ?? 0) + weight);
    }
  };
  count(summary, SUMMARY_WEIGHT);
  count(description.slice(0, DESCRIPTION_CHARACTERS), 1);
  return { terms: [...counts.keys()], weights: [...counts.values()] };
}
