import { siteInterfaces } from "../../services/gateway/src/interfaces.ts";
import { allPages } from "../../services/gateway/src/pages/all-pages.ts";

/**
 * Every address that a route with parameters can have with these values, which are lists by the parameter's name
 * or by `<part before it>/<name>`. A parameter without values is an error, so that no new route goes untried.
 */
function expand(path, values) {
  const [whole, before, name] = /([\w-]*)\/[:{](\w+)\}?/.exec(path) ?? [];
  if (!whole) return [path];
  const given = values[`${before}/${name}`] ?? values[name];
  if (!given) throw new Error(`No values are given for ${name} in ${path}`);
  return given.flatMap((value) => expand(path.replace(whole, `${before}/${encodeURIComponent(value)}`), values));
}

export function pageAddresses(values) {
  return allPages
    .filter(({ method }) => method === "get")
    .flatMap(({ path }) => expand(path.replace("{/*path}", ""), values));
}

/** Every address at which the gateway answers a GET, in any of its interfaces. */
export function readAddresses(values) {
  return siteInterfaces.flatMap(({ mounts: [mount], routes }) =>
    routes
      .filter(({ method }) => method.toUpperCase() === "GET")
      .flatMap(({ path }) => expand(path.replace("{/*path}", ""), values))
      .map((path) => (mount === "/" ? path : mount + path)),
  );
}
