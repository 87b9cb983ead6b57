import { z } from "zod";
import { nameKey } from "../shapes.ts";
import { type Field, field } from "./field.ts";
import { type Option, option } from "./option.ts";
import { type Product, product } from "./product.ts";

export const catalogData = z.object({ products: z.array(product), fields: z.array(field), options: z.array(option) });
export type CatalogData = z.infer<typeof catalogData>;

const byId = <Item extends { id: string }>(items: Item[]) => new Map(items.map((item) => [item.id, item]));
const byOrder = (a: { order: number }, b: { order: number }) => a.order - b.order;

/** Those with this name, else those that once had it. */
function named<Item extends { name: string; formerNames: string[] }>(items: Item[], name: string): Item[] {
  const wanted = nameKey(name);
  const current = items.filter((item) => nameKey(item.name) === wanted);
  if (current.length > 0) return current;
  return items.filter((item) => item.formerNames.some((former) => nameKey(former) === wanted));
}

/** Every product, field and option of the site, whoever may see them. `find…` takes names, the rest ids. */
export class Catalog {
  readonly products: Product[];
  readonly fields: Field[];
  private readonly productsById: Map<string, Product>;
  private readonly fieldsById: Map<string, Field>;
  private readonly optionsById: Map<string, Option>;
  private readonly optionsByField = new Map<string, Option[]>();

  constructor(readonly data: CatalogData) {
    this.products = data.products.toSorted((a, b) => a.name.localeCompare(b.name));
    this.fields = data.fields.toSorted(byOrder);
    this.productsById = byId(data.products);
    this.fieldsById = byId(data.fields);
    this.optionsById = byId(data.options);
    for (const { id } of data.fields) this.optionsByField.set(id, []);
    for (const each of data.options.toSorted(byOrder)) {
      if (!each.gone) this.optionsByField.get(each.field)?.push(each);
    }
  }

  product(id: string): Product | undefined {
    return this.productsById.get(id);
  }

  findProduct(keyOrName: string): Product | undefined {
    const wanted = nameKey(keyOrName);
    return (
      this.products.find((each) => nameKey(each.key) === wanted) ??
      this.products.find((each) => nameKey(each.name) === wanted)
    );
  }

  field(id: string): Field | undefined {
    return this.fieldsById.get(id);
  }

  findField(name: string): Field | undefined {
    return named(this.fields, name)[0];
  }

  /** The fields that a product's bugs have, in the site's order. */
  fieldsOf(productId: string): Field[] {
    return this.fields.filter((each) => !each.retired && (each.products?.includes(productId) ?? true));
  }

  option(id: string | null): Option | undefined {
    return id === null ? undefined : this.optionsById.get(id);
  }

  /** In the site's order, retired ones too. Without a product, those of every product. */
  optionsOf(fieldId: string, productId?: string): Option[] {
    const all = this.optionsByField.get(fieldId) ?? [];
    return productId ? all.filter((each) => each.product === null || each.product === productId) : all;
  }

  /** Without a product there can be several: each product may have a milestone "1.0". */
  findOptions(fieldId: string, name: string, productId?: string): Option[] {
    const products = productId ? [productId] : [...new Set(this.optionsOf(fieldId).map((each) => each.product))];
    return products.flatMap((each) => named(this.optionsOf(fieldId, each ?? undefined), name));
  }

  isOpen(statusId: string): boolean {
    return this.option(statusId)?.open === true;
  }
}
