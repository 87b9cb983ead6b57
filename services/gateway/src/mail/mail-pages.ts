import { type MailTemplatesView, mailState, notFound, ops } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import { drawnWith, ownChanges } from "../pages/own-changes.ts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute, post } from "../pages/page-router.ts";
import { incomingPages } from "./incoming-page.ts";
import { mailPreferencePages } from "./preference-page.ts";
import { sendFramed } from "./send-framed.ts";
import { watchPages } from "./watch-pages.ts";

async function showQueue(page: Page): Promise<void> {
  const state = mailState.options.find((each) => page.request.path === `/admin/mail/${each}`);
  const [status, { items, next }] = await Promise.all([
    page.call(ops.getMailStatus, {}),
    page.call(ops.listMail, { state, cursor: page.query("cursor") }),
  ]);
  await page.render("admin/mail/list", { status, mails: items, next });
}

async function showMail(page: Page): Promise<void> {
  const { html, ...mail } = await page.call(ops.getMail, { id: page.param("id") });
  await page.render("admin/mail/show", { mail, hasHtml: html !== null });
}

async function sendMailHtml(page: Page): Promise<void> {
  const { html } = await page.call(ops.getMail, { id: page.param("id") });
  if (html === null) throw notFound("noSuchMail");
  sendFramed(page.response, html);
}

async function retry(page: Page): Promise<void> {
  await page.call(ops.retryMail, { id: page.param("id") });
  page.redirect("/admin/mail", { done: "mailRetried" });
}

async function sendTest(page: Page): Promise<void> {
  await page.call(ops.sendTestMail, {});
  page.redirect("/admin/mail", { done: "testMailQueued" });
}

async function showTemplates(page: Page): Promise<void> {
  const { items, files } = await page.call(ops.listMailTemplates, {});
  const choice = ({ file, fallbacks }: MailTemplatesView["body"]): ViewData => ({
    file,
    files: [...new Set([...files, ...(file ? [file] : [])])],
    reasons: fallbacks.map((fallback) => page.describe(fallback)),
  });
  const products = items.map(({ product: key, name, subject, body }) => ({
    key,
    name,
    subject: choice(subject),
    body: choice(body),
    carried: drawnWith(page, { subject: subject.file, body: body.file }, key),
  }));
  await page.render("admin/mail/templates", { products });
}

async function chooseTemplates(page: Page): Promise<void> {
  const [subject = null, body = null] = [page.form.optional("subject"), page.form.optional("body")];
  await page.call(ops.chooseMailTemplates, {
    product: page.param("product"),
    ...ownChanges(page, { subject, body }, undefined),
  });
  page.redirect("/admin/mail/templates", { done: "saved" });
}

export const mailPages: PageRoute[] = [
  ...watchPages,
  ...mailPreferencePages,
  ...incomingPages,
  get("/admin/mail", showQueue),
  ...mailState.options.map((state) => get(`/admin/mail/${state}`, showQueue)),
  post("/admin/mail/test", sendTest, showQueue),
  get("/admin/mail/templates", showTemplates),
  post("/admin/mail/templates/:product", chooseTemplates, showTemplates),
  get("/admin/mail/:id", showMail),
  get("/admin/mail/:id/html", sendMailHtml),
  post("/admin/mail/:id/retry", retry, showMail),
];
