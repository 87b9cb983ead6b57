import { invalid } from "@lacewing/contracts";
import { fileTypeOf } from "./file-types.ts";

/** `<tag name="status"/>`, `<tag message="field.status"/>` or `<tag term="Bug"/>`. */
export interface Tag {
  kind: "name" | "message" | "term";
  name: string;
  line: number;
}

export type Part = string | Tag;

/** What stands in one repeat, or between repeats. */
export interface Section {
  /** The line of its `<repeat>`, or null for what is written once. */
  repeatLine: number | null;
  parts: Part[];
}

export interface ParsedTemplate {
  /** As errors name it, such as `relnotes/default.txt`. */
  file: string;
  sections: Section[];
}

const REPEAT_LINE = /^\s*<\s*(?:(\/)\s*)?repeat\s*>\s*$/i;
const REPEAT = /<\s*(?:\/\s*)?repeat\s*>/i;
/** A bare `<tag>` is left alone, since an XML template may have such an element of its own. */
const TAG_START = /<\s*tag(?:\s+[^\s>]|\s*\/|name)/gi;
const TAG = /<\s*tag\s+(name|message|term)\s*=\s*["'“”„‘’]([^"“”„<>\n]*?)["'“”‘’]\s*(?:\/\s*>|>(?:<\/tag>)?)/iy;

function withCharacters(text: string): string {
  return text.replace(/\\u([0-9a-fA-F]{4})/g, (_escape, code: string) =>
    String.fromCharCode(Number.parseInt(code, 16)),
  );
}

function parseParts(file: string, text: string, firstLine: number): Part[] {
  const parts: Part[] = [];
  let done = 0;
  let line = firstLine;
  let countedTo = 0;
  for (const { index } of text.matchAll(TAG_START)) {
    line += text.slice(countedTo, index).split("\n").length - 1;
    countedTo = index;
    TAG.lastIndex = index;
    const [whole, kind = "", name = ""] = TAG.exec(text) ?? [];
    if (!whole)
      throw invalid("tagMalformed", { file, line, text: /[^>\n]{0,60}>?/.exec(text.slice(index))?.[0] ?? "" });
    parts.push(withCharacters(text.slice(done, index)));
    parts.push({ kind: kind.toLowerCase() as Tag["kind"], name: withCharacters(name).trim().normalize("NFC"), line });
    done = index + whole.length;
  }
  return [...parts, withCharacters(text.slice(done))].filter((part) => part !== "");
}

/** It has no tag, and no text that a reader would see. */
export function isBlankTemplate({ sections }: ParsedTemplate): boolean {
  return sections.every(({ parts }) => parts.every((part) => typeof part === "string" && isBlankText(part)));
}

export function isBlankText(text: string): boolean {
  return !/[^\s\p{Cc}\p{Cf}]/u.test(text);
}

/** `saved` is decoded, with `\n` line ends. A mistake is a `Problem` that names the file and the line. */
export function parseTags(file: string, saved: string): ParsedTemplate {
  const text = fileTypeOf(file).asWritten?.(saved) ?? saved;
  const sections: Section[] = [];
  let current = { repeatLine: null as number | null, firstLine: 1, text: "" };
  const finish = (): void => {
    sections.push({ repeatLine: current.repeatLine, parts: parseParts(file, current.text, current.firstLine) });
  };

  for (const [index, content] of text.split(/(?<=\n)/).entries()) {
    const line = index + 1;
    const repeat = REPEAT_LINE.exec(content);
    if (!repeat) {
      if (REPEAT.test(content)) throw invalid("repeatNotAlone", { file, line });
      current.text += content;
      continue;
    }
    const opens = repeat[1] === undefined;
    if (opens && current.repeatLine !== null) throw invalid("repeatNested", { file, line });
    if (!opens && current.repeatLine === null) throw invalid("repeatNotOpened", { file, line });
    finish();
    current = { repeatLine: opens ? line : null, firstLine: line + 1, text: "" };
  }
  if (current.repeatLine !== null) throw invalid("repeatNotClosed", { file, line: current.repeatLine });
  finish();
  return { file, sections: sections.filter(({ parts }) => parts.length > 0) };
}
