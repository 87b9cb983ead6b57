import { SaxesParser } from "saxes";
import { type Note, Unreadable } from "../foreign-bug.ts";
import { Spool } from "../reading/spool.ts";

export interface Element {
  name: string;
  attributes: Record<string, string>;
  text: string;
  children: Element[];
  /** For an attachment's `data`, in place of `text`. */
  content?: Spool;
}

const DEEPEST = 100;

/** Characters that XML forbids, as themselves or as references. Bugzilla exports them all the same. */
const FORBIDDEN = /[^\t\n\r -\ufffd]|&#0*(?:[0-8]|1[124-9]|2\d|3[01]);|&#x0*(?:[0-8bcef]|1[\da-f]);/gi;
/** What saxes says of exports that were joined into one file, or that have blank lines before their declaration. */
const HARMLESS =
  /only one root|XML declaration must (be|appear) at the start|located doctype|expected one of (standalone|encoding)|expected the name/;

function base64Sink(content: Spool): { write(text: string): void; end(): void } {
  let rest = "";
  return {
    write(text) {
      const digits = rest + text.replace(/[^A-Za-z0-9+/]/g, "");
      const whole = digits.length - (digits.length % 4);
      content.write(Buffer.from(digits.slice(0, whole), "base64"));
      rest = digits.slice(whole);
    },
    end: () => void content.write(Buffer.from(rest, "base64")),
  };
}

/**
 * Each `<bug>` of a Bugzilla export, as soon as it is complete, with the address of its tracker.
 * No DTD is read and no entity is expanded.
 */
export async function* readBugElements(
  texts: AsyncIterable<string>,
  folder: string,
  note: Note,
): AsyncIterable<{ source: string; bug: Element }> {
  const parser = new SaxesParser();
  const complete: { source: string; bug: Element }[] = [];
  const open: Element[] = [];
  let source = "";
  let recognised = false;
  let sink: ReturnType<typeof base64Sink> | undefined;

  parser.on("error", ({ message }) => {
    if (HARMLESS.test(message)) return;
    if (!recognised) throw new Unreadable("notAnExport", {}, "skipped");
    if (/undefined entity/.test(message)) return note("warning", "entityKept");
    throw new Unreadable("brokenXml", { line: parser.line, reason: message.replace(/^\d+:\d+: |\.$/g, "") });
  });
  parser.on("opentag", ({ name, attributes }) => {
    if (!recognised && name !== "bugzilla" && name !== "bug") throw new Unreadable("notAnExport", {}, "skipped");
    recognised = true;
    if (open.length === 0 && name === "bugzilla") source = attributes.urlbase ?? "";
    if (open.length === 0 && name !== "bug") return;
    if (open.length > DEEPEST) throw new Unreadable("tooDeep", { line: parser.line });
    const element: Element = { name, attributes, text: "", children: [] };
    if (name === "data" && open.at(-1)?.name === "attachment" && (attributes.encoding ?? "base64") === "base64") {
      element.content = new Spool(folder);
      sink = base64Sink(element.content);
    }
    open.at(-1)?.children.push(element);
    open.push(element);
  });
  parser.on("closetag", () => {
    sink?.end();
    sink = undefined;
    const bug = open.pop();
    if (bug && open.length === 0) complete.push({ source, bug });
  });
  function onText(text: string): void {
    const element = open.at(-1);
    if (sink) sink.write(text);
    else if (element) element.text += text;
  }
  parser.on("text", onText);
  parser.on("cdata", onText);

  /** What was complete before a mistake is still given. */
  function* feed(text: string | null): Iterable<{ source: string; bug: Element }> {
    const clean = text?.replace(FORBIDDEN, "") ?? null;
    try {
      parser.write(clean);
      if (clean?.length !== text?.length) note("warning", "controlCharacters");
      // The parser holds an element's text until the next tag. A comment has it hand over what it has.
      if (sink && clean && clean.length > 256 && !/[<&]/.test(clean)) parser.write("<!---->");
    } catch (error) {
      // A closing tag with the wrong name first closes the bug that it is in, which is then not whole.
      if (error instanceof Unreadable && error.parameters.reason === "unexpected close tag" && open.length === 0) {
        complete.pop();
      }
      yield* complete.splice(0);
      throw error;
    }
    yield* complete.splice(0);
  }

  let held = "";
  for await (const piece of texts) {
    // A character reference may go on in the next piece.
    const text = held + piece;
    held = /&#?\w*$/.exec(text.slice(-12))?.[0] ?? "";
    yield* feed(text.slice(0, text.length - held.length));
  }
  yield* feed(held);
  yield* feed(null);
}
