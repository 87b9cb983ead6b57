import { unavailable } from "@lacewing/contracts";
import { csvOf, type TagTemplate } from "@lacewing/templating";

type FileType = TagTemplate["type"];

async function* between(start: string, texts: AsyncIterable<string>, end: string): AsyncIterable<string> {
  yield start;
  yield* texts;
  yield end;
}

/** A page that has no `<body>` gets it at its end. */
async function* atTopOfPage(notice: string, texts: AsyncIterable<string>): AsyncIterable<string> {
  let isSaid = false;
  for await (const text of texts) {
    const body: RegExpExecArray | null = isSaid ? null : /<body\b[^<>]{0,1000}>/i.exec(text);
    const end = body ? body.index + body[0].length : 0;
    isSaid ||= body !== null;
    yield body ? text.slice(0, end) + notice + text.slice(end) : text;
  }
  if (!isSaid) yield notice;
}

/** Writes a warning into notes, whatever their template says. JSON has no place for one, so it is refused. */
export function markIncomplete(texts: AsyncIterable<string>, type: FileType, warning: string): AsyncIterable<string> {
  switch (type.name) {
    case "text":
    case "markdown":
      return between(`${type.escape(warning)}\n\n`, texts, "");
    case "html":
      return atTopOfPage(`<p><strong>${type.escape(warning)}</strong></p>`, texts);
    case "xml":
      return between("", texts, `<!-- ${warning.replaceAll("--", "–")} -->\n`);
    case "csv":
      return between("", texts, `\n${csvOf([[warning]]).trim()}\n`);
    case "json":
      throw unavailable("reportsBehind");
  }
}
