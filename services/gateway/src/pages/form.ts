import { on } from "node:events";
import { type Readable, Transform } from "node:stream";
import { invalid, limits, type Problem, tooLarge } from "@lacewing/contracts";
import { pacer } from "@lacewing/service";
import busboy from "busboy";
import type { Visit } from "../visits/visit.ts";

/** A comment of 200,000 characters, each three bytes and each byte percent-encoded. */
const FIELD_BYTES = 4_000_000;
const FORM_BYTES = 16_000_000;
/** Far more than a form may bring, so that each file too many can be named. */
const FILE_PARTS = 1_000;

export interface Upload {
  filename: string;
  contentType: string;
  body: Readable;
}

/** What a person sent. Line ends are `\n`. */
export class Form {
  entries: [name: string, value: string][] = [];
  /** A multipart form's files, to be read in turn. The inputs that stand after a file are there once it is read. */
  files: AsyncIterable<Upload> | Upload[] = [];
  /** Why the first file that this request could not take was refused. */
  fileProblem: Problem | undefined;
  /** Reads the inputs that stand after files, and notes each file that nobody has read as refused. It never fails. */
  readRest = async (): Promise<void> => {};

  /** `sentence` names the file and the reason. See `held-files.ts`. */
  refuseFile(problem: Problem, sentence: string): void {
    this.fileProblem ??= problem;
    this.entries.push(["fileRefused", sentence]);
  }

  has(name: string): boolean {
    return this.entries.some(([each]) => each === name);
  }

  all(name: string): string[] {
    return this.entries.flatMap(([each, value]) => (each === name ? value : []));
  }

  /** What was sent, but for these inputs and those that `form/csrf` writes anew in each form. */
  entriesWithout(...names: string[]): [name: string, value: string][] {
    const leftOut = ["csrf", "formId", ...names];
    return this.entries.filter(([name]) => !leftOut.includes(name));
  }

  /** The input's value, or "" without one. */
  text(name: string): string {
    return this.all(name).at(-1) ?? "";
  }

  /** The items of an input that lists several, one on each line unless `separator` says otherwise. */
  list(name: string, separator: RegExp = /\n/): string[] {
    return this.text(name)
      .split(separator)
      .map((item) => item.trim())
      .filter(Boolean);
  }

  /** Has a form that is shown again hold this value, or none, in place of what was sent. */
  set(name: string, value: string | undefined): void {
    this.entries = this.entries.filter(([each]) => each !== name);
    if (value !== undefined) this.entries.push([name, value]);
  }

  /** For an input that may be left empty. */
  optional(name: string): string | undefined {
    return this.text(name).trim() === "" ? undefined : this.text(name);
  }
}

/** Parsing a form takes the processor too, so each piece of it waits for its sender's turn. */
function inTurns(visit: Visit): Transform {
  const pace = pacer();
  return new Transform({
    transform(chunk, _encoding, passOn) {
      visit
        .inTurn(async () => {
          await pace(() => this.push(chunk));
          passOn();
        })
        .catch((error: Error) => this.destroy(error));
    },
  }).on("error", () => visit.request.destroy());
}

/** Reads a form up to its first file, or to its end. */
export async function readForm(visit: Visit): Promise<Form> {
  const { request } = visit;
  const form = new Form();
  if (!request.get("content-type")) return form;
  let parser: busboy.Busboy;
  try {
    const sizes = { fieldSize: FIELD_BYTES, fields: 10_000, files: FILE_PARTS };
    parser = busboy({ headers: request.headers, defParamCharset: "utf8", limits: sizes });
  } catch {
    throw invalid("badRequest");
  }

  let bytes = 0;
  const fail = (error: Error): void => void parser.destroy(error);
  parser.on("field", (name, value, { valueTruncated }) => {
    bytes += value.length;
    if (valueTruncated || bytes > FORM_BYTES) fail(tooLarge("requestTooLarge"));
    else form.entries.push([name, value.replace(/\r\n?/g, "\n")]);
  });
  parser.on("fieldsLimit", () => fail(tooLarge("requestTooLarge")));
  parser.on("filesLimit", () => {
    const problem = invalid("tooManyFiles", { field: "file", limit: limits.files });
    form.refuseFile(problem, visit.words.describe(problem));
  });
  parser.on("file", (_name, body) => body.on("error", () => {})).on("error", () => {});
  request.once("close", () => request.complete || fail(invalid("uploadBroken")));

  const ended = new AbortController();
  parser.once("finish", () => ended.abort());
  const arriving = on(parser, "file", { signal: ended.signal });
  async function nextFile(): Promise<Upload | undefined> {
    try {
      const [, body, { filename, mimeType }] = (await arriving.next()).value as [string, Readable, busboy.FileInfo];
      if (filename) return { filename, contentType: mimeType, body };
      // A file input that was left empty.
      body.resume();
      return await nextFile();
    } catch (error) {
      if (ended.signal.aborted) return undefined;
      throw "status" in (error as object) ? error : invalid("badRequest");
    }
  }

  request.pipe(inTurns(visit)).pipe(parser);
  let file = await nextFile();
  let isHandedOut = false;
  async function passFile(): Promise<void> {
    // Whatever its reader has left of it stands before the rest of the form.
    file?.body.unpipe().resume();
    file = undefined;
    isHandedOut = false;
    file = await nextFile();
  }
  form.files = (async function* () {
    while (file) {
      isHandedOut = true;
      yield file;
      await passFile();
    }
  })();
  form.readRest = async () => {
    const problem = invalid("fileNotKept");
    while (file) {
      const sentence = visit.words.t("files.refused", { name: file.filename, reason: visit.words.describe(problem) });
      if (!isHandedOut) form.refuseFile(problem, sentence);
      await passFile().catch(() => {});
    }
  };
  return form;
}
