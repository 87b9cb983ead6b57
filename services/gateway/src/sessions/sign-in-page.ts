import { isProblem, ops, problemData } from "@lacewing/contracts";
import { z } from "zod";
import type { Page } from "../pages/page.ts";
import { carriedForm, unsentView } from "../pages/unsent.ts";
import { factsOf } from "../visits/request-facts.ts";
import { keepSession, nextOf } from "./session-cookie.ts";

const whileAuthIsDown = { password: true, temporaryPassword: false, registration: false, providers: [] };

export async function renderSignIn(page: Page, next: string): Promise<void> {
  const { password, temporaryPassword, registration, providers } = await page.gateway.identify
    .ways()
    .catch((error: unknown) => {
      if (isProblem(error, 503)) return whileAuthIsDown;
      throw error;
    });
  const failures = page.problem ? z.array(problemData).catch([]).parse(page.problem.extra.also) : page.signInFailures;
  const texts = failures.map((failure) => page.describe(failure));
  if (temporaryPassword && page.problem?.code === "tooManySignIns") texts.push(page.t("login.temporaryStillWorks"));
  await page.render("account/login", {
    next,
    ways: { password, temporaryPassword, registration, providers },
    failures: texts,
  });
}

/** With `other`, someone whom their address or a proxy names can still sign in as another person. */
export async function showSignIn(page: Page): Promise<void> {
  if (page.problem && carriedForm(page)) throw page.problem;
  const wantsAnother = page.proof === "request" && page.query("other") !== undefined;
  if (page.caller.id !== null && !page.problem && !wantsAnother) return page.redirect(nextOf(page));
  await renderSignIn(page, nextOf(page));
}

export async function signIn(page: Page): Promise<void> {
  const { form, request } = page;
  const given = { login: form.text("login"), password: form.text("password"), request: factsOf(request) };
  const session = await page.call(ops.signInFrom, given);
  keepSession(page, session);
  if (carriedForm(page)) {
    await page.enterSession(session.token);
    await page.render("account/signed-in-again", await unsentView(page));
  } else if (session.mustChangePassword) page.redirect("/new-password", { next: nextOf(page) });
  else page.redirect(nextOf(page));
}

export async function signOut(page: Page): Promise<void> {
  if (page.proof === "request") return page.redirect("/login", { done: "stillRecognised", other: true });
  const { cookieName, cookieOptions } = page.gateway.addresses;
  const { next } = page.caller.id === null ? {} : await page.call(ops.signOut, {});
  page.response.clearCookie(cookieName("session"), cookieOptions);
  if (!next) return showSignedOut(page);
  // The content security policy lets no form lead to another host, not even by a redirect.
  page.response.set({ Refresh: `0; url=${next}`, "Cache-Control": "no-store" });
  await page.render("account/signing-out", { next });
}

export async function showSignedOut(page: Page): Promise<void> {
  page.redirect("/login", { done: "signedOut", other: true });
}
