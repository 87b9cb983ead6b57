const meta = (name: string): string => document.querySelector<HTMLMetaElement>(`meta[name="${name}"]`)?.content ?? "";

/** The address of a path such as `/bugs`, under the site's base URL. */
export function siteUrl(path: string): string {
  return meta("lacewing-base") + path;
}

/** A request to the site as the person who is signed in. */
export function siteFetch(path: string, options: RequestInit = {}): Promise<Response> {
  return fetch(siteUrl(path), { ...options, headers: { "X-CSRF-Token": meta("lacewing-csrf"), ...options.headers } });
}
