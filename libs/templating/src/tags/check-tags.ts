import { invalid } from "@lacewing/contracts";
import { closest } from "fastest-levenshtein";
import type { Words } from "../words.ts";
import type { Section, Tag } from "./parse-tags.ts";

/** The tags that one kind of template may use. */
export interface Vocabulary<List extends string = string> {
  words: Words;
  /** Those that may stand anywhere. */
  tags: string[];
  /** Those that stand in a repeat, by the list that it then runs over. */
  lists: Record<List, string[]>;
}

function nearestTo(name: string, candidates: string[]): string {
  const lowered = candidates.map((each) => each.toLowerCase());
  return candidates[lowered.indexOf(closest(name.toLowerCase(), lowered))] ?? "";
}

function checkWords(file: string, { kind, name, line }: Tag, words: Words): void {
  if (kind === "message" && !words.has(name)) throw invalid("tagUnknownMessage", { file, line, name });
  if (kind === "term" && !Object.hasOwn(words.terms, name)) {
    throw invalid("tagUnknownTerm", { file, line, name, nearest: nearestTo(name, Object.keys(words.terms)) });
  }
}

/** Refuses a tag that does not belong in a section. Answers the list that it repeats over, or null for no repeat. */
export function checkSection<List extends string>(
  file: string,
  { parts, repeatLine }: Section,
  { words, tags, lists }: Vocabulary<List>,
): List | null {
  const listNames = Object.keys(lists) as List[];
  let first: { list: List; name: string } | undefined;
  for (const tag of parts.filter((part) => typeof part !== "string")) {
    checkWords(file, tag, words);
    const { kind, name, line } = tag;
    if (kind !== "name" || tags.includes(name)) continue;
    const list = listNames.find((each) => lists[each].includes(name));
    if (!list) {
      const nearest = nearestTo(name, [...tags, ...listNames.flatMap((each) => lists[each])]);
      throw invalid("tagUnknown", { file, line, name, nearest });
    }
    if (repeatLine === null) throw invalid("tagNeedsRepeat", { file, line, name, nearest: nearestTo(name, tags) });
    first ??= { list, name };
    if (first.list !== list) throw invalid("repeatMixesLists", { file, line, name, other: first.name });
  }

  if (repeatLine === null) return null;
  const list = first?.list ?? (listNames.length === 1 ? listNames[0] : undefined);
  if (!list) throw invalid("repeatWithoutList", { file, line: repeatLine });
  return list;
}
