import type { TemplateKind } from "@lacewing/contracts";
import { conflict, isProblem, notFound, templateKinds, templateOperations } from "@lacewing/contracts";
import { fileTypeOf, versionOfTemplate } from "@lacewing/templating";
import { sendFramed } from "../mail/send-framed.ts";
import { confirmed } from "../pages/confirm.ts";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage, get, post } from "../pages/page-router.ts";
import { askToDeleteTemplate, askToSaveTemplate, type Template } from "./template-questions.ts";

const PATH = "/admin/templates";
const kinds = Object.keys(templateKinds) as TemplateKind[];

function operationsOf(page: Page): (typeof templateOperations)[TemplateKind] {
  const kind = kinds.find((each) => each === page.param("kind"));
  if (!kind) throw notFound("noSuchPage");
  return templateOperations[kind];
}

async function showTemplates(page: Page): Promise<void> {
  const folders = kinds.map(async (kind) => ({
    kind,
    templates: (await page.call(templateOperations[kind].listTemplates, {})).items,
  }));
  await page.render("admin/templates/list", { folders: await Promise.all(folders) });
}

async function findTemplate(page: Page, name: string): Promise<Template | null> {
  return page.call(operationsOf(page).getTemplate, { name }).catch((error: unknown) => {
    if (isProblem(error, 404)) return null;
    throw error;
  });
}

async function showEditor(page: Page): Promise<void> {
  const { listTemplates, getTemplate } = operationsOf(page);
  const name = page.query("name");
  // A refused form is shown again even if its template has been deleted meanwhile.
  const opened = name && (page.problem ? findTemplate(page, name) : page.call(getTemplate, { name }));
  const [{ tags, lists }, template] = await Promise.all([page.call(listTemplates, {}), opened || null]);
  const carried = drawnWith(page, template && { version: template.version });
  await page.render("admin/templates/edit", { kind: page.param("kind"), template, tags, lists, carried });
}

async function remove(page: Page): Promise<void> {
  const { getTemplate, deleteTemplate } = operationsOf(page);
  const name = page.query("name") ?? "";
  if (!(await confirmed(page, async () => askToDeleteTemplate(page, await page.call(getTemplate, { name }))))) return;
  await page.call(deleteTemplate, { name });
  page.redirect(PATH, { done: "deleted" });
}

/** The template that a form edits, as it is now. A script's post takes the place of a file by naming it. */
async function editedTemplate(page: Page, name: string): Promise<Template | null> {
  const opened = page.query("name");
  if (opened) return findTemplate(page, opened);
  const namesake = page.form.has("formId") ? null : await findTemplate(page, name);
  return namesake?.origin === "stored" ? null : namesake;
}

async function save(page: Page): Promise<void> {
  const { form } = page;
  if (form.text("action") === "delete") return remove(page);
  const name = form.text("name").trim();
  const template = await editedTemplate(page, name);
  const differsFromDrawn = (version: string): boolean => "version" in ownChanges(page, { version }, undefined);
  const isEdited = differsFromDrawn(versionOfTemplate(form.text("text")));
  const text = isEdited || !template ? form.text("text") : template.text;
  if (template) {
    const isOutdated = form.has("drawnWith") && differsFromDrawn(template.version);
    const overwrites = isOutdated && versionOfTemplate(text) !== template.version;
    if (template.name !== name && (await findTemplate(page, name))) {
      throw conflict("templateExists", { field: "name", value: name });
    }
    if (!(await confirmed(page, () => askToSaveTemplate(page, template, { name, overwrites })))) return;
  }
  // A file cannot be renamed from here, so under another name it is a new template.
  const basis = template && (template.origin === "stored" || template.name === name) ? template : null;
  await page.call(operationsOf(page).saveTemplate, {
    name,
    text,
    formerName: basis?.name,
    version: basis?.version ?? null,
  });
  page.redirect(page.request.path, { name, done: "saved" });
}

/** For the editor's frame, which shows a mistake in place of the result. */
async function sendPreview(page: Page): Promise<void> {
  const { form } = page;
  const input = { name: form.optional("name") ?? "new.txt", text: form.text("text"), bug: form.optional("bug") };
  const { text, html } = await page.call(operationsOf(page).previewTemplate, input).catch((error: unknown) => {
    if (!isProblem(error)) throw error;
    return { text: page.describe(error), html: false };
  });
  sendFramed(
    page.response,
    html ? text : `<pre style="white-space: pre-wrap">${fileTypeOf(".html").escape(text)}</pre>`,
  );
}

export const tagTemplatePages: PageRoute[] = [
  get(PATH, showTemplates),
  ...formPage(`${PATH}/:kind`, showEditor, save),
  post(`${PATH}/:kind/preview`, sendPreview),
];
