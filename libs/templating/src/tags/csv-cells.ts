import type { Part, Section } from "./parse-tags.ts";

/** A cell that holds a tag, without the quotes that the template may have put around it. */
export interface Cell {
  parts: Part[];
  quoted: boolean;
}

/** The one that the template's own text uses most, outside quotes. */
export function delimiterOf(sections: Section[]): string {
  const texts = sections.flatMap(({ parts }) => parts.filter((part) => typeof part === "string"));
  const unquoted = texts.join("").replace(/"[^"]*"/g, "");
  const count = (delimiter: string): number => unquoted.split(delimiter).length;
  return [",", ";", "\t"].reduce((best, each) => (count(each) > count(best) ? each : best));
}

/** Groups a template's parts into the cells that hold tags and the text between them, which stays as it is. */
export function toCells(parts: Part[], delimiter: string): (string | Cell)[] {
  const pieces: (string | Cell)[] = [];
  let cell: Cell = { parts: [], quoted: false };
  let written = "";
  let inQuotes = false;
  const hasTag = (): boolean => cell.parts.some((part) => typeof part !== "string");
  function finish(separator: string): void {
    pieces.push(hasTag() ? cell : written, separator);
    cell = { parts: [], quoted: false };
    written = "";
  }

  for (const token of parts.flatMap((part): Part[] => (typeof part === "string" ? [...part] : [part]))) {
    if (typeof token !== "string") {
      cell.parts.push(token);
    } else if (!inQuotes && (token === delimiter || token === "\n")) {
      finish(token);
    } else {
      const opens = token === '"' && written.trim() === "" && !hasTag();
      if (opens) cell = { parts: [], quoted: true };
      const isQuote = token === '"' && cell.quoted;
      // Of two quotes in a row, the first closes and the second, which stands for a quote, opens again.
      if (!isQuote || (!inQuotes && !opens)) cell.parts.push(token);
      if (isQuote) inQuotes = !inQuotes;
      written += token;
    }
  }
  finish("");
  return pieces;
}

/** A spreadsheet reads a cell as text when it starts with an apostrophe. */
export function writeCell(content: string, quoted: boolean): string {
  const isFormula = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/.test(content) && !/^\s*-\d+(\.\d+)?$/.test(content);
  const text = isFormula ? `'${content}` : content;
  return quoted || /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Without it, Excel takes a file for the machine's legacy encoding. */
export const BYTE_ORDER_MARK = "\ufeff";

export function csvOf(rows: string[][]): string {
  return BYTE_ORDER_MARK + rows.map((row) => `${row.map((cell) => writeCell(cell, false)).join(",")}\r\n`).join("");
}
