import { writeCell } from "../tags/csv-cells.ts";
import { fileTypeOf } from "../tags/file-types.ts";

type Kind = "markup" | "csv" | "json" | "ics" | "url";

/** Text that is already written for one kind of file. In any other kind it is escaped like all text. */
class Written {
  constructor(
    readonly kind: Kind,
    readonly text: string,
  ) {}

  toString(): string {
    return this.text;
  }
}

const textOf = (value: unknown): string => String(value ?? "");
const escapeXml = fileTypeOf(".xml").escape;

function icsText(value: unknown): string {
  return textOf(value)
    .replace(/[\\;,]/g, "\\$&")
    .replace(/\r\n?|\n/g, "\\n")
    .replace(/\p{Cc}/gu, " ");
}

/** A line of iCalendar holds 75 bytes, and goes on after a line break and a space. */
function folded(line: string): string {
  let [text, bytes] = ["", 0];
  for (const character of line) {
    const size = Buffer.byteLength(character);
    if (bytes + size > 75) [text, bytes] = [`${text}\r\n `, 1];
    [text, bytes] = [text + character, bytes + size];
  }
  return text;
}

/** What every template has, for writing a value in a notation. */
export const escapingHelpers = {
  urlPart: (value: unknown) => new Written("url", encodeURIComponent(textOf(value).toWellFormed())),
  xml: (value: unknown) => new Written("markup", escapeXml(textOf(value))),
  json: (value: unknown) =>
    new Written(
      "json",
      JSON.stringify(value ?? null).replace(/[<>&]/g, (sign) => `\\u00${sign.charCodeAt(0).toString(16)}`),
    ),
  /** One cell, or of a list the cells of a row. */
  csv: (value: unknown) =>
    new Written(
      "csv",
      [value]
        .flat()
        .map((cell) => writeCell(textOf(cell), false))
        .join(","),
    ),
};

const plainly =
  (kind: Kind, write: (value: unknown) => string) =>
  (value: unknown): string =>
    value instanceof Written && value.kind === kind ? value.text : write(value);

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&#34;", "'": "&#39;" };

function escapeHtml(value: unknown): string {
  const text = textOf(value);
  return /[&<>"']/.test(text) ? text.replace(/[&<>"']/g, (sign) => ENTITIES[sign] ?? sign) : text;
}

const escapes = new Map(
  Object.entries({
    html: plainly("markup", escapeHtml),
    txt: textOf,
    md: (value: unknown) => textOf(value).replace(/\S(.*\S)?/s, fileTypeOf(".md").escape),
    csv: plainly("csv", (value) => writeCell(textOf(value), false)),
    json: plainly("json", (value) => JSON.stringify(textOf(value)).slice(1, -1)),
    ics: icsText,
  }),
);

/** The `html` of `global/banner.html.ejs`. */
export const typeOfTemplate = (path: string): string => /\.(\w+)\.ejs$/.exec(path)?.[1] ?? "html";

/** What `<%= %>` does in a template of this type. A type that is not known may be one that a browser runs. */
export function escapeFor(type: string): (value: unknown) => string {
  return escapes.get(type) ?? plainly("markup", (value) => escapeXml(textOf(value)));
}

/** What a whole output still needs for its type, so that no template has to hold a carriage return. */
export function finishOutput(type: string, text: string): string {
  if (type === "ics")
    return text
      .split(/\r?\n/)
      .filter(Boolean)
      .map((line) => `${folded(line)}\r\n`)
      .join("");
  return type === "csv" ? text.replace(/("[^"]*")|\r?\n/g, (_end, quoted?: string) => quoted ?? "\r\n") : text;
}
