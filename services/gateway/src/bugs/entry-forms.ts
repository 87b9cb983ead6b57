import type { Catalog, Product } from "@lacewing/contracts";
import { type Format, formatsOf } from "@lacewing/templating";
import { findFormat } from "../formats/choose-format.ts";
import type { Form } from "../pages/form.ts";
import { FILE_INPUT } from "../pages/held-files.ts";
import type { Page } from "../pages/page.ts";

/** The inputs that the form for a new bug has for purposes of its own. */
const KNOWN = /^(csrf|once|form|formId|format|action|product|toProduct|toFormat|carriedOver|(was|fields|flags)\..*)$/;

/** Whether an input's text goes into the description. The description's own input is one of these. */
export function isAnswer(name: string, catalog: Catalog): boolean {
  return !KNOWN.test(name) && !FILE_INPUT.test(name) && !catalog.field(name);
}

export function answersIn(form: Form, catalog: Catalog): [name: string, text: string][] {
  return Object.entries(typedInto(form)).filter(([name]) => isAnswer(name, catalog));
}

export function labelOfAnswer({ words }: Page, name: string): string {
  const key = name === "description" ? "input.description" : `guided.${name}`;
  return words.has(key) ? words.t(key) : name;
}

export function entryFormsOf(page: Page): string[] {
  return formatsOf(page.lookupPath, "bug/create/create").flatMap(({ format, ctype }) =>
    format && ctype === "html" ? format : [],
  );
}

/** The ordinary form stands in for one that does not exist. */
export function entryFormNamed(page: Page, name: string): Format {
  const format = entryFormsOf(page).includes(name) ? name : "";
  return findFormat(page, "bug/create/create", { format, ctype: page.query("ctype") || "html" });
}

/** The form that was sent or asked for, else the product's own. An empty `format` asks for the ordinary one. */
export function entryFormFor(page: Page, product: Product | undefined): Format {
  const { form, request } = page;
  if (request.method === "POST") return entryFormNamed(page, form.text(form.has("toFormat") ? "toFormat" : "format"));
  const usual = entryFormsOf(page).find((format) => format === product?.entryForm) ?? "";
  const format = page.query("format") ?? usual;
  return findFormat(page, "bug/create/create", { format, ctype: page.query("ctype") || "html" });
}

/** Each input's text, or its several values with commas. */
export function typedInto(form: Form): Record<string, string> {
  const typed: Record<string, string> = Object.create(null);
  for (const [name, value] of form.entriesWithout()) typed[name] = typed[name] ? `${typed[name]}, ${value}` : value;
  return typed;
}

/** A new bug's description, as the layout of its form's `format` writes it. */
export async function layOutDescription(page: Page, catalog: Catalog): Promise<string> {
  const form = typedInto(page.form);
  // The layout knows nothing of what was answered in another form.
  const carriedOver = new Set(page.form.all("carriedOver"));
  const appended = answersIn(page.form, catalog)
    .filter(([name, value]) => carriedOver.has(name) && value.trim())
    .map(([name, value]) => (name === "description" ? value : `**${labelOfAnswer(page, name)}**\n\n${value.trim()}`));
  for (const name of carriedOver) if (isAnswer(name, catalog)) form[name] = "";
  const otherInputs = Object.entries(form).filter(
    ([name, value]) => value.trim() && name !== "description" && isAnswer(name, catalog),
  );
  const render = (template: string): Promise<string> => page.renderPart(template, { form, otherInputs });
  const own = formatsOf(page.lookupPath, "bug/create/comment").find(
    ({ format, ctype }) => format === form.format && ctype === "txt",
  );
  // The ordinary layout keeps every input, so a layout that is missing or broken loses nothing.
  const text = await (own
    ? render(own.template).catch(() => render("bug/create/comment.txt"))
    : render("bug/create/comment.txt"));
  return [text.trimEnd(), ...appended].join("\n\n").replace(/^\n+/, "").trimEnd();
}
