import type { TemplateKind } from "@lacewing/contracts";
import { isProblem, notFound, templateKinds, templateOperations } from "@lacewing/contracts";
import { fileTypeOf } from "@lacewing/templating";
import { sendFramed } from "../mail/send-framed.ts";
import type { Page } from "../pages/page.ts";
import type { PageRoute } from "../pages/page-router.ts";
import { formPage, get, post } from "../pages/page-router.ts";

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

async function showEditor(page: Page): Promise<void> {
  const { listTemplates, getTemplate } = operationsOf(page);
  const name = page.query("name");
  const [{ tags, lists }, template] = await Promise.all([
    page.call(listTemplates, {}),
    name ? page.call(getTemplate, { name }) : null,
  ]);
  await page.render("admin/templates/edit", { kind: page.param("kind"), template, tags, lists });
}

async function save(page: Page): Promise<void> {
  const { form } = page;
  const { saveTemplate, deleteTemplate } = operationsOf(page);
  if (form.text("action") === "delete") {
    await page.call(deleteTemplate, { name: page.query("name") ?? "" });
    return page.redirect(PATH, { done: "deleted" });
  }
  const name = form.text("name").trim();
  await page.call(saveTemplate, { name, text: form.text("text") });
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
