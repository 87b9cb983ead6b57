import type { Catalog, Product } from "@lacewing/contracts";
import { type Format, formatsOf } from "@lacewing/templating";
import { findFormat } from "../formats/choose-format.ts";
import type { Form } from "../pages/form.ts";
import type { Page } from "../pages/page.ts";

/** The inputs that the form for a new bug has for purposes of its own. */
const KNOWN = /^(csrf|once|form|format|action|product|summary|description|file\w*|(was|fields|flags)\..*)$/;

export function entryFormsOf(page: Page): string[] {
  return formatsOf(page.lookupPath, "bug/create/create").flatMap(({ format, ctype }) =>
    format && ctype === "html" ? format : [],
  );
}

/** The form that was sent or asked for, else the product's own. An empty `format` asks for the ordinary one. */
export function entryFormFor(page: Page, product: Product | undefined): Format {
  const [sent, known] = [page.form.text("format"), entryFormsOf(page)];
  const usual = known.find((format) => format === product?.entryForm) ?? "";
  const format = page.request.method === "POST" ? (known.includes(sent) ? sent : "") : (page.query("format") ?? usual);
  return findFormat(page, "bug/create/create", { format, ctype: page.query("ctype") || "html" });
}

/** Each input's text, or its several values with commas. */
export function typedInto({ entries }: Form): Record<string, string> {
  const typed: Record<string, string> = Object.create(null);
  for (const [name, value] of entries)
    if (name !== "csrf" && name !== "formId") typed[name] = typed[name] ? `${typed[name]}, ${value}` : value;
  return typed;
}

/** A new bug's description, as the layout of its form's `format` writes it. */
export async function layOutDescription(page: Page, catalog: Catalog): Promise<string> {
  const form = typedInto(page.form);
  const otherInputs = Object.entries(form).filter(
    ([name, value]) => value.trim() && !KNOWN.test(name) && !catalog.field(name),
  );
  const render = (template: string): Promise<string> => page.renderPart(template, { form, otherInputs });
  const own = formatsOf(page.lookupPath, "bug/create/comment").find(
    ({ format, ctype }) => format === form.format && ctype === "txt",
  );
  // The ordinary layout keeps every input, so a layout that is missing or broken loses nothing.
  const text = await (own
    ? render(own.template).catch(() => render("bug/create/comment.txt"))
    : render("bug/create/comment.txt"));
  return text.replace(/^\n+/, "").trimEnd();
}
