import { pipeline } from "node:stream/promises";
import type { ImportOptions } from "@lacewing/contracts";
import { utf16Of } from "@lacewing/service";
import chardet from "chardet";
import { parse } from "csv-parse";
import iconv from "iconv-lite";
import { type Reading, Unreadable } from "../foreign-bug.ts";
import { decodeStream } from "../reading/decode-stream.ts";
import type { Spool } from "../reading/spool.ts";
import { targetFinder } from "./headers.ts";

interface Row {
  cells: string[];
  line: number;
}

export interface Table {
  headers: string[];
  /** Those under the header that hold anything. It can be called again. */
  rows(): AsyncIterable<Row>;
}

const DELIMITERS = [",", ";", "\t", "|"];
/** The header is looked for among this many rows. */
const TOP_ROWS = 30;
const SAMPLE_BYTES = 64 * 1_024;
const CODE_PAGES = [
  "windows-1252",
  "windows-1251",
  "windows-1250",
  "shift_jis",
  "gb18030",
  "big5",
  "euc-kr",
  "koi8-r",
  "windows-1254",
  "macintosh",
  "cp850",
  "cp866",
];

async function* parseRows(texts: AsyncIterable<string> | string[], delimiter: string): AsyncIterable<Row> {
  const options = {
    delimiter,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: true,
    info: true,
  };
  let isBroken = false;
  // As an error of the stream, it would take the rows before it along.
  const parser = parse({ ...options, skip_records_with_error: true }).on("skip", () => (isBroken = true));
  pipeline(texts, parser).catch(() => {});
  let line = 1;
  for await (const { record, info } of parser as AsyncIterable<{ record: string[]; info: { lines: number } }>) {
    const cells = record.map((cell) => cell.replace(/\r\n?/g, "\n").replaceAll("\0", "").trim().normalize("NFC"));
    if (cells.some(Boolean)) yield { cells, line };
    line = info.lines + 1;
  }
  if (isBroken) throw new Unreadable("brokenCsv", { line });
}

interface Header extends Row {
  delimiter: string;
  known: number;
}

/** The row with the most headers that are known, else the widest, under whichever delimiter gives that. */
async function findHeader(
  read: () => AsyncIterable<string> | string[],
  options: ImportOptions,
): Promise<Header | undefined> {
  const targetOf = targetFinder(options);
  let best: Header | undefined;
  for (const delimiter of DELIMITERS) {
    let count = 0;
    try {
      for await (const row of parseRows(read(), delimiter)) {
        const known = new Set(row.cells.flatMap((cell) => targetOf(cell) ?? [])).size;
        const isBetter =
          !best || known > best.known || (known === 0 && best.known === 0 && row.cells.length > best.cells.length);
        if (isBetter) best = { ...row, delimiter, known };
        if (++count === TOP_ROWS) break;
      }
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
    }
  }
  return best;
}

/** The file's start, and its first piece that is not UTF-8, if it has one. */
async function sampleOf(spool: Spool): Promise<{ start: Buffer; legacy?: Buffer }> {
  let start = Buffer.alloc(0);
  const decoder = new TextDecoder("utf-8", { fatal: true });
  for await (const chunk of spool.read()) {
    if (start.length < SAMPLE_BYTES) start = Buffer.concat([start, chunk]);
    try {
      decoder.decode(chunk, { stream: true });
    } catch {
      return { start, legacy: chunk };
    }
  }
  return { start };
}

/** For a file that is not Unicode: the code page under which its headers make most sense, else by its letters. */
async function guessEncoding(spool: Spool, { options, note }: Reading): Promise<string | undefined> {
  const { start, legacy } = await sampleOf(spool);
  if (!legacy || utf16Of(start) || start.toString("hex", 0, 3) === "efbbbf") return undefined;
  const words = legacy
    .toString("latin1")
    .split(/[ \t\r\n,;]/)
    .filter((word) => /[\x80-\xff]/.test(word))
    .join(" ");
  // Western words are mostly ASCII, and hardly ever have three other letters in a row.
  const isWestern = (words.match(/[\x80-\xff]/g)?.length ?? 0) < words.length / 2 || !/[\x80-\xff]{3}/.test(words);
  const bytes = Buffer.from(words, "latin1");
  const likely = isWestern
    ? []
    : chardet
        .analyse(bytes)
        .map(({ name }) => name.toLowerCase())
        .filter((name) => !/^(utf|iso-8859-[129]$|windows-125[024])/.test(name) && iconv.encodingExists(name))
        .filter((name) => !iconv.decode(bytes, name).includes("\ufffd"));
  let best = { encoding: "", known: -1 };
  for (const encoding of new Set([...likely.slice(0, 1), ...CODE_PAGES])) {
    const known = (await findHeader(() => [iconv.decode(start, encoding)], options))?.known ?? 0;
    if (known > best.known) best = { encoding, known };
  }
  note("warning", "encodingGuessed", { encoding: best.encoding });
  return best.encoding;
}

/** Undefined when the file is no table at all. */
export async function openTable(spool: Spool, reading: Reading): Promise<(Table & { known: number }) | undefined> {
  const encoding = reading.options.encoding ?? (await guessEncoding(spool, reading));
  const read = (): AsyncIterable<string> => decodeStream(spool.read(), encoding, reading.note);
  const header = await findHeader(read, reading.options);
  if (!header) return undefined;
  return {
    headers: header.cells,
    known: header.known,
    async *rows() {
      for await (const row of parseRows(read(), header.delimiter)) {
        const isHeader = row.cells.every((cell, place) => cell === (header.cells[place] ?? ""));
        if (row.line > header.line && !isHeader) yield row;
      }
    },
  };
}
