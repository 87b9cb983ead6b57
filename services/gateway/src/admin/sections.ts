import { hasRight } from "@lacewing/access";
import { type Caller, refused } from "@lacewing/contracts";
import type { Page } from "../pages/page.ts";

const administrators = (caller: Caller): boolean => caller.administrator;
const configurers = (caller: Caller): boolean => hasRight(caller, "settings");

/** Each is at `/admin/<name>`, has the messages `admin.<name>.title` and `.about`, and the icon `<name>`. */
const sections = {
  products: (caller: Caller) => configurers(caller) || caller.componentProducts.length > 0,
  fields: configurers,
  keywords: (caller: Caller) => configurers(caller) || hasRight(caller, "keywords"),
  workflow: configurers,
  rules: administrators,
  people: (caller: Caller) => hasRight(caller, "people"),
  groups: (caller: Caller) => hasRight(caller, "groups"),
  "sign-in": administrators,
  mail: configurers,
  templates: configurers,
  preferences: configurers,
  customisation: administrators,
  import: administrators,
  integrations: administrators,
  audit: administrators,
  status: administrators,
  events: administrators,
};
export type AdminSection = keyof typeof sections;

export function adminSectionsFor(caller: Caller): AdminSection[] {
  return (Object.keys(sections) as AdminSection[]).filter((name) => sections[name](caller));
}

/** For a page that shows what the gateway has cached. What a page calls, the service checks itself. */
export function requireSection(page: Page, section: AdminSection): void {
  page.requireSignIn();
  if (!sections[section](page.caller)) throw refused("administratorsOnly");
}
