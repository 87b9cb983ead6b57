import { decodeText } from "@lacewing/service/boot";
import { cacheByFile, type TemplateFile } from "../lookup-path.ts";
import type { MessageValues } from "../words.ts";
import { checkSection, type Vocabulary } from "./check-tags.ts";
import { delimiterOf, toCells, writeCell } from "./csv-cells.ts";
import { type FileType, fileTypeOf } from "./file-types.ts";
import { type ParsedTemplate, type Part, parseTags } from "./parse-tags.ts";

/** A tag's value as plain text, by the tag's name. */
type TagValues = (name: string) => string;

interface CompiledSection<List extends string> {
  /** To be filled once for each item of this list, or just once when it is null. */
  list: List | null;
  /** `messageValues` are what the template's messages may name. */
  fill(values: TagValues, messageValues?: MessageValues): string;
}

export interface TagTemplate<List extends string = string> {
  type: FileType;
  /** The names of its tags, so that what it does not show need not be read. */
  uses: Set<string>;
  sections: CompiledSection<List>[];
}

/** A file's tags, read again whenever it has changed. */
export const readTags: (found: TemplateFile) => ParsedTemplate = cacheByFile((bytes, { path }) =>
  parseTags(path, decodeText(bytes)),
);

/** Checks every tag before any is filled, so that a mistake never shows halfway through the output. */
export function compileTags<List extends string>(
  { file, sections }: ParsedTemplate,
  vocabulary: Vocabulary<List>,
  type: FileType = fileTypeOf(file),
): TagTemplate<List> {
  const { words } = vocabulary;
  const tags = sections.flatMap(({ parts }) => parts.filter((part) => typeof part !== "string"));
  return {
    type,
    uses: new Set(tags.flatMap(({ kind, name }) => (kind === "name" ? name : []))),
    sections: sections.map((section) => {
      const pieces = type.name === "csv" ? toCells(section.parts, delimiterOf(sections)) : section.parts;
      return {
        list: checkSection(file, section, vocabulary),
        fill(values, messageValues) {
          function write(part: Part): string {
            if (typeof part === "string") return part;
            if (part.kind === "name") return type.escape(values(part.name));
            return type.escape(
              part.kind === "term" ? (words.terms[part.name] ?? "") : words.t(part.name, messageValues),
            );
          }
          const written = pieces.map((piece) =>
            typeof piece === "object" && "parts" in piece
              ? writeCell(piece.parts.map(write).join(""), piece.quoted)
              : write(piece),
          );
          return written.join("");
        },
      };
    }),
  };
}
