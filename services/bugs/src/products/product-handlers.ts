import { canEditComponents, canSeeProduct, type Viewer } from "@lacewing/access";
import {
  type Caller,
  type Directory,
  invalid,
  nameKey,
  notFound,
  ops,
  type Product,
  type ProductView,
  pageOf,
  type RequestOf,
  refused,
  withPastName,
} from "@lacewing/contracts";
import { type Handler, handle } from "@lacewing/service";
import { editCatalog } from "../catalog/edit-catalog.ts";
import { FIRST_COMPONENT } from "../catalog/keep-fileable.ts";
import { actorOf, type Needs } from "../needs.ts";
import { checkProductNames, newProduct } from "./new-product.ts";

function presentProduct({ catalog, directory }: Viewer, { pastNames: _, ...product }: Product): ProductView {
  const valuesOf = (field: string): ProductView["components"] =>
    catalog.optionsOf(field, product.id).map(({ id, name, retired }) => ({ id, name, retired }));
  return {
    ...product,
    groups: product.groups.map((id) => directory.group(id)?.name ?? id),
    components: valuesOf("component"),
    versions: valuesOf("version"),
    milestones: valuesOf("milestone"),
  };
}

/** Those who configure a product know of it, even when its bugs are closed to them. */
export function knowsOf(caller: Caller, product: Product): boolean {
  return canEditComponents(caller, product.id) || canSeeProduct(caller, product);
}

export function getKnownProduct({ caller, catalog }: Omit<Viewer, "directory">, keyOrName: string): Product {
  const product = catalog.findProduct(keyOrName);
  if (!product || !knowsOf(caller, product)) throw notFound("noSuchProduct", { field: "product", value: keyOrName });
  return product;
}

function withGroups(directory: Directory, product: Product, names: string[] | undefined): Product {
  const ids = names?.map((value) => {
    const group = directory.findGroup(value);
    if (!group) throw invalid("noSuchGroup", { field: "groups", value });
    return group.id;
  });
  const changed = { ...product, groups: [...new Set(ids ?? product.groups)] };
  if (changed.visibility === "groups" && changed.groups.length === 0) throw invalid("required", { field: "groups" });
  return changed;
}

export async function updateProduct(
  needs: Needs,
  caller: Caller,
  { product: keyOrName, groups, ...given }: RequestOf<typeof ops.updateProduct>,
): Promise<ProductView> {
  const directory = await needs.directory();
  return editCatalog(needs, caller, async (editor) => {
    const before = getKnownProduct({ caller, catalog: editor.catalog }, keyOrName);
    const after = withGroups(directory, { ...before, ...given }, groups);
    const reopened = after.visibility !== before.visibility || after.groups.join() !== before.groups.join();
    // Otherwise the right to change settings would be a right to read every product.
    if (reopened && !caller.administrator && !canSeeProduct(caller, before)) throw refused("productNotYours");
    checkProductNames(editor.catalog, after);
    const losesName = ![after.name, after.key].map(nameKey).includes(nameKey(before.name));
    await editor.putProduct(losesName ? withPastName(after, before.name) : after);
    return presentProduct({ caller, directory, catalog: editor.catalog }, after);
  });
}

export const productHandlers: Handler<Needs>[] = [
  handle(ops.readCatalog, async (needs) => (await needs.catalog()).data),

  handle(ops.listProducts, async (needs, caller, request) => {
    const actor = await actorOf(needs, caller);
    const known = actor.catalog.products.filter((product) => knowsOf(caller, product));
    return pageOf(
      known.map((product) => presentProduct(actor, product)),
      request,
    );
  }),

  handle(ops.getProduct, async (needs, caller, input) => {
    const actor = await actorOf(needs, caller);
    return presentProduct(actor, getKnownProduct(actor, input.product));
  }),

  handle(ops.createProduct, async (needs, caller, { groups, ...given }) => {
    const directory = await needs.directory();
    const visibility = given.visibility ?? (groups?.length ? "groups" : "signedIn");
    return editCatalog(needs, caller, async (editor) => {
      const product = withGroups(directory, newProduct({ ...given, visibility }), groups);
      checkProductNames(editor.catalog, product);
      await editor.putProduct(product);
      await editor.addOption({ field: "component", product: product.id, name: FIRST_COMPONENT, isDefault: true });
      await editor.addOption({ field: "version", product: product.id, name: "unspecified", isDefault: true });
      return presentProduct({ caller, directory, catalog: editor.catalog }, product);
    });
  }),

  handle(ops.updateProduct, updateProduct),
];
