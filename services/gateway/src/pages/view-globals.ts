import { relative } from "node:path";
import { canFileIn, visibleProducts } from "@lacewing/access";
import { product } from "@lacewing/service";
import type { Fault, ViewData } from "@lacewing/templating";
import { adminSectionsFor } from "../admin/sections.ts";
import { personChip } from "../fields/person-chip.ts";
import { listNavigation } from "../lists/navigation.ts";
import { newFormId } from "./form-id.ts";
import type { Page } from "./page.ts";
import { isPassword } from "./unsent.ts";

const isSecret = (name: string): boolean => isPassword(name) || name === "csrf";

/** The site's own files that do not work. */
function faultsOf({ gateway, hooks }: Page): Fault[] {
  const ofCode = hooks.installed.flatMap(({ failure }) =>
    failure ? { ...failure, file: relative(gateway.settings.home, failure.file) } : [],
  );
  return [...gateway.templates.faults(), ...ofCode];
}

/** The variables that every template has. `global/header` describes them. */
export async function viewGlobals(page: Page): Promise<ViewData> {
  const { gateway, caller, words, form, problem, request } = page;
  // The error page has to show while the services are down.
  const [catalog, directory, lists] = await Promise.all([
    gateway.catalog().catch(() => undefined),
    caller.groups.length > 0 ? gateway.directory().catch(() => undefined) : undefined,
    listNavigation(page),
  ]);
  const { pathOf, sheets } = gateway.assets.forPage(page.lookupPath, page.look.skin);
  const assets = new Map<string, string>();
  const groups = caller.groups.flatMap((id) => directory?.group(id)?.name ?? []);
  const products = catalog ? visibleProducts(caller, catalog) : [];
  const done = `done.${page.query("done")}`;
  const typed = form.entries.filter(([name]) => !isSecret(name));
  let csrf: string | undefined;

  return {
    t: words.t,
    terms: words.terms,
    language: words.language,
    times: page.times,
    url: gateway.addresses.url,
    baseUrl: gateway.settings.baseUrl,
    asset: (name: string) => assets.get(name) ?? assets.set(name, page.url(pathOf(name))).get(name),
    styleSheets: sheets.map((sheet) => page.url(sheet)),
    faults: () => (caller.administrator ? faultsOf(page) : []),
    csrf: () => (csrf ??= page.csrfToken()),
    formId: () => newFormId(caller),
    version: product.version,
    theme: page.look.theme,
    here: { path: request.path, address: request.method === "GET" ? request.url : "/", q: page.query("q") ?? "" },
    me: caller.id === null ? null : { ...personChip(caller), administrator: caller.administrator, groups },
    navigation: {
      products: products.map(({ key, name }) => ({ key, name })),
      canFile: products.some((each) => canFileIn(caller, each)),
      admin: adminSectionsFor(caller),
      ...lists,
    },
    notice: words.has(done) ? words.t(done) : null,
    problem: problem
      ? { text: page.describe(problem, catalog), field: problem.parameters.field ?? null, calm: problem.status === 200 }
      : null,
    sent: request.method === "POST" ? typed : null,
  };
}
