import { refused } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";
import { get, type PageRoute } from "../pages/page-router.ts";
import { catalogPages } from "./catalog/catalog-pages.ts";
import { customisationPages } from "./customisation-pages.ts";
import { importPages } from "./import-pages.ts";
import { integrationPages } from "./integration-pages.ts";
import { parkedEventPages } from "./parked-event-pages.ts";
import { peoplePages } from "./people/people-pages.ts";
import { adminSectionsFor } from "./sections.ts";
import { signInPages } from "./sign-in/sign-in-pages.ts";
import { showStatus } from "./status-page.ts";
import { tagTemplatePages } from "./tag-template-pages.ts";

async function showAdmin(page: Page): Promise<void> {
  page.requireSignIn();
  if (adminSectionsFor(page.caller).length === 0) throw refused("administratorsOnly");
  const [{ products }, { people }] = await Promise.all([page.gateway.catalog(), page.gateway.directory()]);
  const firstSteps = { product: products.length === 0, people: people.length === 1 };
  await page.render("admin/index", { firstSteps: page.caller.administrator ? firstSteps : {} });
}

export const adminPages: PageRoute[] = [
  get("/admin", showAdmin),
  ...catalogPages,
  ...peoplePages,
  ...signInPages,
  ...tagTemplatePages,
  ...customisationPages,
  ...importPages,
  get("/admin/status", showStatus),
  ...integrationPages,
  ...parkedEventPages,
];
