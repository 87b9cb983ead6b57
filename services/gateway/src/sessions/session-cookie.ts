import type { OutputOf, ops } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { localPath } from "../visits/addresses.ts";

export function keepSession(page: Page, { token, expiresAt }: OutputOf<typeof ops.signIn>): void {
  const { cookieName, cookieOptions } = page.gateway.addresses;
  page.startedSession = token;
  page.response.cookie(cookieName("session"), token, { ...cookieOptions, expires: new Date(expiresAt) });
}

/** The page that was asked for, else the front page. */
export const nextOf = (page: Page): string => localPath(page.form.optional("next") ?? page.query("next"));
