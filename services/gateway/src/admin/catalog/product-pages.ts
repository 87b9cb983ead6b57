import { canEditComponents, hasRight } from "@lacewing/access";
import { type InputOf, notFound, ops, type Product, type ProductView, refused } from "@lacewing/contracts";
import { entryFormsOf } from "../../bugs/entry-forms.ts";
import { drawnWith, ownChanges } from "../../pages/own-changes.ts";
import type { Page } from "../../pages/page.ts";
import { formPage, get, type PageRoute, type Show } from "../../pages/page-router.ts";
import { catalogChangeConfirmed, toSave } from "../effects.ts";
import { requireSection } from "../sections.ts";
import { submitValues, valueList } from "./value-lists.ts";

async function showProducts(page: Page): Promise<void> {
  requireSection(page, "products");
  const { items } = await page.call(ops.listProducts, {});
  const products = items.filter(({ id }) => canEditComponents(page.caller, id));
  await page.render("admin/products/list", { products, canConfigure: hasRight(page.caller, "settings") });
}

/** Also for `/admin/products/NEW`, which is served by a route without the parameter. */
function keyInAddress({ request }: Page): string {
  return String(request.params.product ?? request.path.split("/")[3]);
}

async function getProduct(page: Page): Promise<ProductView> {
  requireSection(page, "products");
  const product = await page.call(ops.getProduct, { product: keyInAddress(page) });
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
  const product = await getProduct(page);
  const input = { ...ownChanges(page, { ...detailsOf(page), ...states }, product), product: product.key };
  if (!(await catalogChangeConfirmed(page, toSave(page, product.name), "updateProduct", input))) return;
  const { key } = await page.call(ops.updateProduct, input);
  page.redirect(`/admin/products/${key}`, { done: "saved" });
}

async function showValues(page: Page): Promise<void> {
  const [product, catalog] = await Promise.all([getProduct(page), page.gateway.catalog()]);
  if (!catalog.field(page.param("field"))?.perProduct) throw notFound("noSuchPage");
  const list = await valueList(page, page.param("field"), product.key);
  await page.render("admin/products/values", { product, list, canConfigure: hasRight(page.caller, "settings") });
}

async function showProduct(page: Page): Promise<void> {
  await showForm(page, await getProduct(page));
}

/** Routes ignore letter case. Keys are in capitals, so `NEW` is the product of that key if there is one. */
function unlessProductNew(forNew: Show, forProduct: Show): Show {
  return async (page) => {
    const key = keyInAddress(page);
    const product = (await page.gateway.catalog()).products.find((each) => each.key === key);
    await (product && canEditComponents(page.caller, product.id) ? forProduct : forNew)(page);
  };
}

export const productPages: PageRoute[] = [
  get("/admin/products", showProducts),
  ...formPage(
    "/admin/products/new",
    unlessProductNew((page) => showForm(page, null), showProduct),
    unlessProductNew(createProduct, saveProduct),
  ),
  ...formPage("/admin/products/:product", showProduct, saveProduct),
  ...formPage("/admin/products/:product/:field", showValues, submitValues),
];
