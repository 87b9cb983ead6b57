import type { Response } from "express";

/** The sandbox gives it an origin of its own and no scripts. It can load nothing, so it tells nobody who reads it. */
const POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'";
/** The site refuses to be framed, so a link must not try to open there. */
const LINKS_STAY_OUT = '<base target="_blank">';

/** Sends HTML that is not the site's own, for a frame on one of the site's pages. */
export function sendFramed(response: Response, html: string): void {
  response.set({ "Content-Security-Policy": POLICY, "X-Frame-Options": "SAMEORIGIN" });
  response.type("html").send(html + LINKS_STAY_OUT);
}
