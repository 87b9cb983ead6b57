import { type OutputOf, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { formPage, type PageRoute, post } from "../pages/page-router.ts";
import { localPath } from "../visits/addresses.ts";

export function keepSession(page: Page, { token, expiresAt }: OutputOf<typeof ops.signIn>): void {
  const { cookieName, cookieOptions } = page.gateway.addresses;
  page.response.cookie(cookieName("session"), token, { ...cookieOptions, expires: new Date(expiresAt) });
}

const nextOf = (page: Page): string => localPath(page.form.optional("next") ?? page.query("next"));

async function showSignIn(page: Page): Promise<void> {
  if (page.caller.id !== null && !page.problem) return page.redirect(nextOf(page));
  await page.render("account/login", { next: nextOf(page) });
}

async function signIn(page: Page): Promise<void> {
  const { form } = page;
  keepSession(page, await page.call(ops.signIn, { login: form.text("login"), password: form.text("password") }));
  page.redirect(nextOf(page));
}

async function signOut(page: Page): Promise<void> {
  const { cookieName, cookieOptions } = page.gateway.addresses;
  if (page.caller.id !== null) await page.call(ops.signOut, {});
  page.response.clearCookie(cookieName("session"), cookieOptions);
  page.redirect("/login", { done: "signedOut" });
}

const codeOf = (page: Page): string => page.form.optional("code") ?? page.query("code") ?? "";

async function showLink(page: Page, purpose: "setup" | "invitation"): Promise<void> {
  const code = codeOf(page);
  const { login } = await page.call(ops.checkLink, { purpose, code });
  await page.render(`account/${purpose}`, { code, login });
}

async function createAdministrator(page: Page): Promise<void> {
  const { form } = page;
  const account = { login: form.text("login"), email: form.text("email"), name: form.optional("name") };
  const input = { ...account, code: codeOf(page), password: form.text("password") };
  keepSession(page, await page.call(ops.createAdministrator, input));
  page.redirect("/admin", { done: "setUp" });
}

async function acceptInvitation(page: Page): Promise<void> {
  keepSession(
    page,
    await page.call(ops.acceptInvitation, { code: codeOf(page), password: page.form.text("password") }),
  );
  page.redirect("/");
}

export const sessionPages: PageRoute[] = [
  ...formPage("/login", showSignIn, signIn),
  post("/logout", signOut),
  ...formPage("/setup", (page) => showLink(page, "setup"), createAdministrator),
  ...formPage("/invitation", (page) => showLink(page, "invitation"), acceptInvitation),
];
