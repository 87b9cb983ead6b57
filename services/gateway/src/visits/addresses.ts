import { createHash } from "node:crypto";
import type { CookieOptions } from "express";

export type Query = Record<string, string | number | boolean | null | undefined>;

/** All that follows from the base URL. */
export interface Addresses {
  secure: boolean;
  /** The address of a path such as `/bugs`. Query values that are null or undefined are left out. */
  url(path: string, query?: Query): string;
  /** A request's path within the site, whether or not a proxy has cut off the base URL's own. */
  withoutBase(requested: string): string;
  /** Browsers share cookies between ports, so each installation has names of its own. */
  cookieName(purpose: string): string;
  cookieOptions: CookieOptions;
}

export function createAddresses(baseUrl: string): Addresses {
  const { pathname, protocol } = new URL(baseUrl);
  const base = pathname.replace(/\/$/, "");
  const secure = protocol === "https:";
  const site = createHash("sha256").update(baseUrl).digest("hex").slice(0, 8);
  return {
    secure,
    url(path, query) {
      const given = Object.entries(query ?? {}).filter(([, value]) => value !== null && value !== undefined);
      if (given.length === 0) return base + path;
      return `${base}${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
    },
    withoutBase(requested) {
      const rest = requested.slice(base.length);
      if (!requested.startsWith(base) || !/^($|[/?])/.test(rest)) return requested;
      return rest.startsWith("/") ? rest : `/${rest}`;
    },
    cookieName: (purpose) => `lacewing_${purpose}_${site}`,
    cookieOptions: { httpOnly: true, sameSite: "lax", secure, path: base || "/" },
  };
}

/** A path that was given as where to go next, if it stays on this site. */
export function localPath(given: string | undefined, otherwise = "/"): string {
  return given && /^\/(?![/\\])[^\p{Cc}\\]*$/u.test(given) ? given : otherwise;
}
