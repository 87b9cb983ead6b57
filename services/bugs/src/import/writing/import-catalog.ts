import {
  type Catalog,
  type Field,
  hasOptions,
  type ImportCounts,
  limits,
  type Product,
  productKey,
} from "@lacewing/contracts";
import type { OptionEditor } from "../../catalog/edit-catalog.ts";
import { newField } from "../../fields/new-field.ts";
import { addStatus } from "../../options/workflow.ts";
import { newProduct } from "../../products/new-product.ts";
import type { ForeignBug } from "../foreign-bug.ts";
import { isOpenStatus } from "../statuses.ts";
import { fieldNameFor } from "./choose-field.ts";

/** One thing that the catalog lacks for a bug. */
interface Lack {
  counts?: "products" | "fields" | "values";
  add(editor: OptionEditor): Promise<unknown>;
}

const byName = new Intl.Collator("en", { numeric: true }).compare;

/** The product of a bug's name, else the one of its key. */
export function productOf(catalog: Catalog, { product, key }: ForeignBug): Product | undefined {
  return catalog.findProduct(product) ?? catalog.products.find((each) => key?.startsWith(`${each.key}-`));
}

function keyFor(catalog: Catalog, { product: name, key: own }: ForeignBug): string {
  const wanted = productKey.safeParse(own?.replace(/-\d+$/, "")).data;
  if (wanted && !catalog.findProduct(wanted)) return wanted;
  const letters = name
    .normalize("NFKD")
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "")
    .replace(/^\d+/, "");
  const stem = letters.slice(0, 28) || "PRODUCT";
  let key = stem;
  for (let count = 2; catalog.findProduct(key); count++) key = `${stem}${count}`;
  return key;
}

/** Components, versions, milestones and keywords go where a person would look for them; the rest go last. */
function lackingOption(catalog: Catalog, field: Field, { id }: Pick<Product, "id">, names: string[]): Lack | undefined {
  const name = names.find((each) => catalog.findOptions(field.id, each, id).length === 0);
  if (name === undefined) return undefined;
  const others = catalog.optionsOf(field.id, id);
  const index =
    field.perProduct || field.id === "keywords" ? others.findIndex((other) => byName(other.name, name) > 0) : -1;
  const next = others[index];
  const place = next ? { order: ((others[index - 1]?.order ?? next.order - 2) + next.order) / 2 } : {};
  const option = { field: field.id, name, product: field.perProduct ? id : null, ...place };
  return { counts: "values", add: (editor) => editor.addOption(option) };
}

function lackingField(catalog: Catalog, product: Product, foreignName: string, values: string[]): Lack | undefined {
  const name = fieldNameFor(catalog, product.id, foreignName, values);
  const field = catalog.findField(name);
  const long = values.some((value) => value.includes("\n")) || values.join(", ").length > limits.line;
  if (!field) {
    const label = foreignName
      .slice(0, limits.name)
      .replace(/^cf_/, "")
      .replaceAll("_", " ")
      .replace(/^./, (first) => first.toUpperCase());
    const added = newField(catalog, { name, label, type: long ? "longText" : "text", products: [product.id] });
    return { counts: "fields", add: (editor) => editor.putField(added) };
  }
  if (field.products && !field.products.includes(product.id)) {
    const products = [...field.products, product.id];
    return { add: (editor) => editor.putField({ ...field, products }) };
  }
  if (long && field.type === "text") return { add: (editor) => editor.putField({ ...field, type: "longText" }) };
  return hasOptions(field) ? lackingOption(catalog, field, product, values) : undefined;
}

function lackOfFlags(catalog: Catalog, bug: ForeignBug): Lack | undefined {
  const names = [bug, ...bug.attachments].flatMap(({ flags }) => flags.map(({ name }) => name));
  return lackingOption(catalog, catalog.field("flags") as Field, { id: "" }, names);
}

/** Former statuses have to exist for searches and reports over time. Other former values can stay text. */
function lackOfHistory(catalog: Catalog, { history }: ForeignBug): Lack | undefined {
  const changes = history.flatMap((edit) => edit.changes).filter(({ field }) => field === "status");
  const name = changes
    .flatMap(({ removed, added }) => [removed, added])
    .find((each) => each && catalog.findOptions("status", each).length === 0);
  return name
    ? { counts: "values", add: (editor) => addStatus(editor, { name, open: isOpenStatus(name) ?? true }) }
    : undefined;
}

function firstLack(catalog: Catalog, bug: ForeignBug): Lack | undefined {
  if (bug.extent === "part") return lackOfHistory(catalog, bug) ?? lackOfFlags(catalog, bug);
  const product = productOf(catalog, bug);
  if (!product) {
    const added = newProduct({ key: keyFor(catalog, bug), name: bug.product });
    return { counts: "products", add: (editor) => editor.putProduct(added) };
  }
  if (catalog.findOptions("status", bug.status.name).length === 0) {
    return { counts: "values", add: (editor) => addStatus(editor, bug.status) };
  }
  return [
    lackOfHistory(catalog, bug),
    lackOfFlags(catalog, bug),
    ...Object.entries(bug.options).map(([id, names]) =>
      lackingOption(catalog, catalog.field(id) as Field, product, names),
    ),
    ...Array.from(bug.others, ([name, values]) => lackingField(catalog, product, name, values)),
  ].find(Boolean);
}

export function lacksSomething(catalog: Catalog, bugs: ForeignBug[]): boolean {
  return bugs.some((bug) => firstLack(catalog, bug));
}

/** Creates the products, fields and values that these bugs name, and answers how many of each. */
export async function completeCatalog(editor: OptionEditor, bugs: ForeignBug[]): Promise<Partial<ImportCounts>> {
  const added = { products: 0, fields: 0, values: 0 };
  for (const bug of bugs) {
    for (let lack = firstLack(editor.catalog, bug); lack; lack = firstLack(editor.catalog, bug)) {
      await lack.add(editor);
      if (lack.counts) added[lack.counts]++;
    }
  }
  return added;
}
