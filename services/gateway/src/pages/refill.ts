// A site's own form can hold any inputs, written by hand. Nothing in such a template says where a value goes, so the
// values are put into the HTML that it has made.
import { DomUtils, parseDocument } from "htmlparser2";
import type { Form } from "./form.ts";

type Element = ReturnType<typeof DomUtils.getElementsByTagName>[number];

const WITHOUT_INPUT = ["file", "password", "submit", "button", "image", "reset"];

const typeOf = ({ name, attribs }: Element): string =>
  name === "input" ? (attribs.type ?? "text").toLowerCase() : name;

const isBox = (control: Element): boolean => ["checkbox", "radio"].includes(typeOf(control));

const optionsOf = (select: Element): Element[] => DomUtils.getElementsByTagName("option", select);

function valueOfOption(option: Element): string {
  return (
    option.attribs.value ??
    DomUtils.textContent(option)
      .replace(/[ \t\n\f\r]+/g, " ")
      .trim()
  );
}

/** What a browser shows in a text area. The parser leaves the entities in one as they are. */
export function textOfArea(content: string): string {
  return DomUtils.textContent(parseDocument(content.replaceAll("<", "&lt;"))).replace(/^\n/, "");
}

/** The inputs that a browser would send with a form of this page whose address ends in `path`. */
function controlsIn(html: string, path: string): Element[] {
  const document = parseDocument(html, { withStartIndices: true, withEndIndices: true });
  const forms = DomUtils.getElementsByTagName("form", document).filter(({ attribs }) =>
    attribs.action?.split("?")[0]?.endsWith(path),
  );
  const isControl = (name: string): boolean => ["input", "select", "textarea"].includes(name);
  const inside = new Set(DomUtils.getElementsByTagName(isControl, forms));
  return DomUtils.getElementsByTagName(isControl, document).filter((control) => {
    const { name, form, disabled } = control.attribs;
    const belongs = form === undefined ? inside.has(control) : forms.some(({ attribs }) => attribs.id === form);
    return belongs && name && disabled === undefined && !WITHOUT_INPUT.includes(typeOf(control));
  });
}

function untouchedValuesOf(control: Element): string[] {
  const { attribs } = control;
  if (isBox(control)) return "checked" in attribs ? [attribs.value ?? "on"] : [];
  if (control.name === "input") return [attribs.value ?? ""];
  if (control.name === "textarea") return [textOfArea(DomUtils.textContent(control))];
  const options = optionsOf(control);
  const selected = options.filter((option) => "selected" in option.attribs);
  return (selected.length > 0 || "multiple" in attribs ? selected : options.slice(0, 1)).map(valueOfOption);
}

function byName(pairs: [name: string, values: string | string[]][]): Map<string, string[]> {
  const grouped = new Map<string, string[]>();
  for (const [name, values] of pairs) {
    const all = grouped.get(name) ?? [];
    all.push(...[values].flat());
    grouped.set(name, all);
  }
  return grouped;
}

/** What each input of the form for `path` sends when nobody touches it, by its name. */
export function untouchedValues(html: string, path: string): Map<string, string[]> {
  return byName(controlsIn(html, path).map((control) => [control.attribs.name ?? "", untouchedValuesOf(control)]));
}

function setFlag({ attribs }: Element, flag: string, isSet: boolean): void {
  if (isSet) attribs[flag] = "";
  else delete attribs[flag];
}

/** `values` are those sent under its name that no earlier input has taken. It takes its own from them. */
function fill(control: Element, values: string[]): void {
  function take(value: string): boolean {
    const index = values.indexOf(value);
    if (index >= 0) values.splice(index, 1);
    return index >= 0;
  }
  if (isBox(control)) {
    setFlag(control, "checked", take(control.attribs.value ?? "on"));
  } else if (control.name === "select") {
    const own = "multiple" in control.attribs ? values.splice(0) : values.splice(0, 1);
    for (const option of optionsOf(control)) setFlag(option, "selected", own.includes(valueOfOption(option)));
  } else if (control.name === "textarea" && values.length > 0) {
    // A browser drops the first line end of a text area.
    const text = `\n${values.shift()}`.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
    control.children = parseDocument(text).children;
  } else if (values.length > 0) {
    control.attribs.value = values.shift() ?? "";
  }
}

/** The page, with what `sent` holds in those inputs of its form for `path` whose names are wanted. */
export function refill(html: string, path: string, sent: Form, isWanted: (name: string) => boolean): string {
  const left = byName(sent.entries);
  const pieces: string[] = [];
  let copiedTo = 0;
  for (const control of controlsIn(html, path)) {
    const { startIndex, endIndex, attribs } = control;
    const name = attribs.name ?? "";
    if (!isWanted(name) || startIndex === null || endIndex === null || startIndex < copiedTo) continue;
    fill(control, left.get(name) ?? []);
    pieces.push(html.slice(copiedTo, startIndex), DomUtils.getOuterHTML(control, { encodeEntities: "utf8" }));
    copiedTo = endIndex + 1;
  }
  return pieces.join("") + html.slice(copiedTo);
}
