import { invalid, type Role } from "@lacewing/contracts";
import type { Needs } from "../needs.ts";

type Roles = Record<string, Role>;

// Both leave the catalog alone when there is nothing to translate, so that auth works while bugs is down.

export async function productRolesById(needs: Needs, byKey: Roles): Promise<Roles> {
  const byId: Roles = {};
  for (const [key, role] of Object.entries(byKey)) {
    const product = (await needs.catalog()).findProduct(key);
    if (!product) throw invalid("noSuchProduct", { field: "productRoles", value: key });
    byId[product.id] = role;
  }
  return byId;
}

export async function productRolesByKey(needs: Needs, byId: Roles): Promise<Roles> {
  const byKey: Roles = {};
  for (const [id, role] of Object.entries(byId)) byKey[(await needs.catalog()).product(id)?.key ?? id] = role;
  return byKey;
}

export async function productIds(needs: Needs, keys: string[]): Promise<string[]> {
  return Object.keys(await productRolesById(needs, Object.fromEntries(keys.map((key) => [key, "guest"]))));
}

export async function productKeys(needs: Needs, ids: string[]): Promise<string[]> {
  return Object.keys(await productRolesByKey(needs, Object.fromEntries(ids.map((id) => [id, "guest"]))));
}
