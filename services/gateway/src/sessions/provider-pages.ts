import { isProblem, ops, unauthenticated } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute } from "../pages/page-router.ts";
import { localPath } from "../visits/addresses.ts";
import { factsOf } from "../visits/request-facts.ts";
import { keepSession, nextOf } from "./session-cookie.ts";
import { renderSignIn } from "./sign-in-page.ts";

const FLOW_MS = 30 * 60_000;
/** A browser drops a cookie of more than 4 kB. */
const LONGEST_COOKIE = 3_500;

/** One for each sign-in under way, so that two tabs do not spoil each other's. */
const flowCookie = (state: string): string => `flow_${state.replace(/\W/g, "").slice(0, 12)}`;
const cookieOptionsOf = (page: Page) => ({
  ...page.gateway.addresses.cookieOptions,
  path: page.url("/login/callback"),
});

async function orSignInPage(page: Page, next: string, work: () => Promise<void>): Promise<void> {
  page.response.set("Cache-Control", "no-store");
  try {
    await work();
  } catch (error) {
    if (!isProblem(error, 401)) throw error;
    page.problem = error;
    await renderSignIn(page, next);
  }
}

function begin(page: Page): Promise<void> {
  const [provider, next] = [page.query("with") ?? "", nextOf(page)];
  return orSignInPage(page, next, async () => {
    const { url, state, memo } = await page.call(ops.beginProviderSignIn, { provider });
    const whole = String(new URLSearchParams({ provider, memo, next }));
    const flow =
      encodeURIComponent(whole).length > LONGEST_COOKIE ? String(new URLSearchParams({ provider, memo })) : whole;
    const name = page.gateway.addresses.cookieName(flowCookie(state));
    page.response.cookie(name, flow, { ...cookieOptionsOf(page), maxAge: FLOW_MS }).redirect(303, url);
  });
}

function finish(page: Page): Promise<void> {
  const purpose = flowCookie(page.query("state") ?? "");
  const { provider, memo, next } = Object.fromEntries(new URLSearchParams(page.cookie(purpose)));
  page.response.clearCookie(page.gateway.addresses.cookieName(purpose), cookieOptionsOf(page));
  return orSignInPage(page, localPath(next), async () => {
    if (!provider || !memo) throw unauthenticated("signInOutOfDate");
    keepSession(page, await page.call(ops.finishProviderSignIn, { provider, memo, request: factsOf(page.request) }));
    page.redirect(localPath(next));
  });
}

/** The provider calls this itself. Its signed token is the proof, so there is no form to check. */
async function endSessions(page: Page): Promise<void> {
  await page.call(ops.endProviderSessions, { provider: page.param("provider"), token: page.form.text("logout_token") });
  page.response.set("Cache-Control", "no-store").end();
}

export const providerPages: PageRoute[] = [
  get("/login/start", begin),
  get("/login/callback", finish),
  { method: "post", path: "/logout/:provider", run: endSessions },
];
