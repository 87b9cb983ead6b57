import { canEditComponents, hasRight } from "@lacewing/access";
import { type InputOf, notFound, ops, type Product, type ProductView, refused } from "@lacewing/contracts";
import { entryFormsOf } from "../../bugs/entry-forms.ts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute } from "../../pages/page-router.ts";
import { requireSection } from "../sections.ts";
import { submitValues, valueList } from "./value-lists.ts";

async function showProducts(page: Page): Promise<void> {
  requireSection(page, "products");
  const { items } = await page.call(ops.listProducts, {});
  const products = items.filter(({ id }) => canEditComponents(page.caller, id));
  await page.render("admin/products/list", { products, canConfigure: hasRight(page.caller, "settings") });
}

async function getProduct(page: Page): Promise<ProductView> {
  requireSection(page, "products");
  const product = await page.call(ops.getProduct, { product: page.param("product") });
  if (!canEditComponents(page.caller, product.id)) throw refused("rightNeeded", { right: "components" });
  return product;
}

async function showForm(page: Page, product: ProductView | null): Promise<void> {
  if (!hasRight(page.caller, "settings")) {
    if (product) return page.redirect(`/admin/products/${product.key}/component`);
    throw refused("rightNeeded", { right: "settings" });
  }
  const groups = (await page.gateway.directory()).groups.map(({ name }) => name).sort();
  const withoutValues = { components: [], versions: [], milestones: [] };
  const carried = drawnWith(page, product && { ...product, entryForm: product.entryForm ?? null, ...withoutValues });
  await page.render("admin/products/edit", {
    product,
    groups,
    entryForms: entryFormsOf(page),
    canConfigure: true,
    carried,
  });
}

function detailsOf({ form }: Page): Omit<InputOf<typeof ops.createProduct>, "key"> {
  return {
    name: form.text("name"),
    description: form.text("description"),
    visibility: (form.optional("visibility") ?? "signedIn") as Product["visibility"],
    groups: form.all("groups"),
    voting: form.has("voting"),
    entryForm: form.optional("entryForm") ?? null,
  };
}

async function createProduct(page: Page): Promise<void> {
  const { key } = await page.call(ops.createProduct, { ...detailsOf(page), key: page.form.text("key") });
  page.redirect(`/admin/products/${key}`, { done: "productCreated" });
}

async function saveProduct(page: Page): Promise<void> {
  const states = { openForBugs: page.form.has("openForBugs"), readOnly: page.form.has("readOnly") };
  const changes = ownChanges(page, { ...detailsOf(page), ...states }, await getProduct(page));
  const { key } = await page.call(ops.updateProduct, { ...changes, product: page.param("product") });
  page.redirect(`/admin/products/${key}`, { done: "saved" });
}

async function showValues(page: Page): Promise<void> {
  const [product, catalog] = await Promise.all([getProduct(page), page.gateway.catalog()]);
  if (!catalog.field(page.param("field"))?.perProduct) throw notFound("noSuchPage");
  const list = await valueList(page, page.param("field"), product.key);
  await page.render("admin/products/values", { product, list, canConfigure: hasRight(page.caller, "settings") });
}

export const productPages: PageRoute[] = [
  get("/admin/products", showProducts),
  ...formPage("/admin/products/new", (page) => showForm(page, null), createProduct),
  ...formPage("/admin/products/:product", async (page) => showForm(page, await getProduct(page)), saveProduct),
  ...formPage("/admin/products/:product/:field", showValues, submitValues),
];
