import { type InputOf, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute } from "../pages/page-router.ts";
import { keepSession } from "./session-cookie.ts";

type Purpose = InputOf<typeof ops.checkLink>["purpose"];

const codeOf = (page: Page): string => page.form.optional("code") ?? page.query("code") ?? "";
const chosen = (page: Page) => ({ code: codeOf(page), password: page.form.text("password") });

function linkPage(purpose: Purpose, submit: (page: Page) => Promise<void>): PageRoute[] {
  async function show(page: Page): Promise<void> {
    const code = codeOf(page);
    const { login } = await page.call(ops.checkLink, { purpose, code });
    await page.render(`account/${purpose}`, { code, login });
  }
  return formPage(`/${purpose}`, show, submit);
}

async function createAdministrator(page: Page): Promise<void> {
  const { form } = page;
  const account = { login: form.text("login"), email: form.text("email"), name: form.optional("name") };
  keepSession(page, await page.call(ops.createAdministrator, { ...account, ...chosen(page) }));
  page.redirect("/admin", { done: "setUp" });
}

async function acceptInvitation(page: Page): Promise<void> {
  keepSession(page, await page.call(ops.acceptInvitation, chosen(page)));
  page.redirect("/");
}

async function confirmRegistration(page: Page): Promise<void> {
  keepSession(page, await page.call(ops.confirmRegistration, { ...chosen(page), name: page.form.optional("name") }));
  page.redirect("/");
}

async function recover(page: Page): Promise<void> {
  keepSession(page, await page.call(ops.recoverAdministrator, chosen(page)));
  page.redirect("/admin", { done: "passwordChanged" });
}

/** The pages that a one-time link opens. */
export const linkPages: PageRoute[] = [
  ...linkPage("setup", createAdministrator),
  ...linkPage("invitation", acceptInvitation),
  ...linkPage("registration", confirmRegistration),
  ...linkPage("recovery", recover),
];
