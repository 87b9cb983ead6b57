export interface FileType {
  name: "text" | "html" | "xml" | "markdown" | "json" | "csv";
  contentType: string;
  escape(value: string): string;
  /** Undoes what the programs that edit such files do to a template as they save it. */
  asWritten?(template: string): string;
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "'": "&#39;" };

/** XML has no way to write most control characters, so they are left out. */
function escapeMarkup(value: string): string {
  return value
    .toWellFormed()
    .replace(/(?![\t\n\r])[\p{Cc}\ufffe\uffff]/gu, "")
    .replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character);
}

/** A value stays on its line, so that it cannot end the list item or table row that holds it. */
function escapeMarkdown(value: string): string {
  return value
    .trim()
    .replace(/[\\`*[\]|~#]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|!$/gu, "\\$&")
    .replace(/[&<>]/g, (character) => ENTITIES[character] ?? character)
    .replace(/^[-+=(]|(?<=^\d+)[.)](?=\s|$)/, "\\$&")
    .replace(/\r\n?|\n/g, "<br>");
}

/** The output is UTF-8, whatever the template was saved as. */
function declaringUtf8(template: string): string {
  return template.replace(
    /(<meta\s[^<>]*charset\s*=\s*["']?|<\?xml\s[^<>]*encoding\s*=\s*["'])(?!utf-8)[\w-]+/gi,
    "$1utf-8",
  );
}

/** A spreadsheet doubles the quotes within a tag, and fills a repeat's line up with empty cells. */
function withoutSpreadsheetMarks(template: string): string {
  return template
    .replace(/(<\s*tag\s+\w+\s*=\s*)""([^"<>]+)""/gi, '$1"$2"')
    .replace(/^[ "]*(<\/?repeat>)[ ",;\t]*$/gim, "$1");
}

const asItIs = (value: string): string => value;
const html: FileType = { name: "html", contentType: "text/html", escape: escapeMarkup, asWritten: declaringUtf8 };
const xml: FileType = { name: "xml", contentType: "application/xml", escape: escapeMarkup, asWritten: declaringUtf8 };
const markdown: FileType = { name: "markdown", contentType: "text/markdown", escape: escapeMarkdown };
const json: FileType = { name: "json", contentType: "application/json", escape: (v) => JSON.stringify(v).slice(1, -1) };
/** Its values are escaped a whole cell at a time. */
const csv: FileType = { name: "csv", contentType: "text/csv", escape: asItIs, asWritten: withoutSpreadsheetMarks };
export const plainText: FileType = { name: "text", contentType: "text/plain", escape: asItIs };

const byExtension = new Map(
  Object.entries({
    html,
    htm: html,
    xhtml: html,
    xml,
    rss: xml,
    atom: xml,
    md: markdown,
    markdown,
    json,
    csv,
    tsv: csv,
  }),
);

export function fileTypeOf(file: string): FileType {
  return byExtension.get(file.slice(file.lastIndexOf(".") + 1).toLowerCase()) ?? plainText;
}
