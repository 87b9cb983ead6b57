import { invalid, singleAccessPaths } from "@lacewing/contracts";

/** A path with its query, written so that neither the order of the names nor the way of escaping matters. */
export function plainAddress(address: string): string {
  const [path = "", ...rest] = address.split("?");
  const query = new URLSearchParams(rest.join("?"));
  query.sort();
  return query.size > 0 ? `${path}?${query}` : path;
}

/** What a single-access key is to open, from a whole address or a path within the site. */
export function addressToOpen(given: string, baseUrl: string): string {
  const whole = given.startsWith("/") ? baseUrl + given : given;
  const url = URL.canParse(whole) ? new URL(whole) : undefined;
  const page = url ? url.origin + url.pathname : "";
  const path = page.startsWith(baseUrl) ? page.slice(baseUrl.length) : "";
  const isListPage = path === "/bugs" && (url?.searchParams.getAll("ctype").at(-1) || "html") === "html";
  if (!url || isListPage || !singleAccessPaths.some((allowed) => allowed.test(path)))
    throw invalid("notAReport", { field: "opens" });
  url.searchParams.delete("key");
  return plainAddress(path + url.search);
}
