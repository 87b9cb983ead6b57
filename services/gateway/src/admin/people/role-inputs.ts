import { canEditComponents, canSeeProduct, isAtLeast, roleIn } from "@lacewing/access";
import { type Role, roles } from "@lacewing/contracts";
import type { ViewData } from "@lacewing/templating";
import type { Page } from "../../pages/page.ts";

const PREFIX = "productRoles.";

/** What `admin/people/roles` draws: the roles that this person can give, which are those that they hold. */
export async function roleChoices(page: Page, held: Record<string, Role> = {}): Promise<ViewData> {
  const { caller } = page;
  const upTo = (own: Role): Role[] => roles.filter((role) => caller.administrator || isAtLeast(own, role));
  const products = (await page.gateway.catalog()).products.filter(
    (product) => product.key in held || canEditComponents(caller, product.id) || canSeeProduct(caller, product),
  );
  return {
    site: upTo(caller.role),
    products: products.map(({ id, key, name }) => ({
      ...{ key, name, role: held[key] ?? "" },
      roles: upTo(roleIn(caller, id)).filter((role) => role !== "guest"),
      canEditComponents: canEditComponents(caller, id),
    })),
  };
}

export function sentRoles({ form }: Page): { role: Role; productRoles: Record<string, Role> } {
  const given = form.entries.filter(([name, value]) => name.startsWith(PREFIX) && value !== "");
  return {
    role: form.text("role") as Role,
    productRoles: Object.fromEntries(given.map(([name, value]) => [name.slice(PREFIX.length), value as Role])),
  };
}
