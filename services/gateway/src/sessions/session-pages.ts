import { notFound, ops } from "@lacewing/contracts";
import { mailNotice } from "../mail/mail-notice.ts";
import type { Page } from "../pages/page.ts";
import { formPage, get, type PageRoute, post } from "../pages/page-router.ts";
import { linkPages } from "./link-pages.ts";
import { providerPages } from "./provider-pages.ts";
import { keepSession, nextOf } from "./session-cookie.ts";
import { showSignedOut, showSignIn, signIn, signOut } from "./sign-in-page.ts";

async function showForgot(page: Page): Promise<void> {
  if (!(await page.gateway.identify.ways()).temporaryPassword) throw notFound("temporaryPasswordsAreOff");
  await page.render("account/forgot-password", { next: nextOf(page) });
}

async function requestTemporaryPassword(page: Page): Promise<void> {
  await page.call(ops.requestTemporaryPassword, { login: page.form.text("login") });
  page.redirect("/login", { done: await mailNotice(page, "temporaryPasswordSent"), next: nextOf(page), other: true });
}

async function showNewPassword(page: Page): Promise<void> {
  if (!page.mustChangePassword) return page.redirect(nextOf(page));
  await page.render("account/new-password", { next: nextOf(page) });
}

async function chooseNewPassword(page: Page): Promise<void> {
  keepSession(page, await page.call(ops.changePassword, { password: page.form.text("password") }));
  page.redirect(nextOf(page));
}

async function showRegister(page: Page): Promise<void> {
  if (!(await page.gateway.identify.ways()).registration) throw notFound("registrationIsOff");
  await page.render("account/register", {});
}

async function register(page: Page): Promise<void> {
  await page.call(ops.register, { email: page.form.text("email") });
  page.redirect("/login", { done: await mailNotice(page, "registrationSent"), other: true });
}

const signingOut = post("/logout", signOut);

/** After a double click, or once the cookie has run out, there is no session to end and none to check the form by. */
async function signOutIfSignedIn(page: Page): Promise<void> {
  const isSignedOut = page.caller.id === null && page.cookie("session") === undefined;
  await (isSignedOut ? showSignedOut(page) : signingOut.run(page));
}

export const sessionPages: PageRoute[] = [
  ...formPage("/login", showSignIn, signIn),
  get("/login/signed-out", showSignedOut),
  { ...signingOut, run: signOutIfSignedIn },
  ...providerPages,
  ...formPage("/forgot-password", showForgot, requestTemporaryPassword),
  ...formPage("/new-password", showNewPassword, chooseNewPassword),
  ...formPage("/register", showRegister, register),
  ...linkPages,
];
