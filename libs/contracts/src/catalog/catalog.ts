import { z } from "zod";
import { nameKey } from "../shapes.ts";
import { type Field, field, hasOptions } from "./field.ts";
import { type Option, option } from "./option.ts";
import { type Product, product } from "./product.ts";

export const catalogData = z.object({ products: z.array(product), fields: z.array(field), options: z.array(option) });
export type CatalogData = z.infer<typeof catalogData>;

const byId = <Item extends { id: string }>(items: Item[]) => new Map(items.map((item) => [item.id, item]));
const byOrder = (a: { order: number }, b: { order: number }) => a.order - b.order;

/** By `nameKey`: those with that name, else those that once had it. */
function byName<Item extends { name: string; formerNames: string[] }>(items: Item[]): Map<string, Item[]> {
  const indexBy = (namesOf: (item: Item) => string[]): Map<string, Item[]> => {
    const index = new Map<string, Item[]>();
    for (const item of items)
      for (const key of new Set(namesOf(item).map(nameKey))) index.set(key, [...(index.get(key) ?? []), item]);
    return index;
  };
  return new Map([...indexBy((item) => item.formerNames), ...indexBy((item) => [item.name])]);
}

/** Every product, field and option of the site, whoever may see them. `find…` takes names, the rest ids. */
export class Catalog {
  readonly products: Product[];
  readonly fields: Field[];
  private readonly productsById: Map<string, Product>;
  private readonly fieldsById: Map<string, Field>;
  private readonly optionsById: Map<string, Option>;
  private readonly optionsByField = new Map<string, Option[]>();

  private readonly productsByName: Map<string, Product>;
  private readonly fieldsByName: Map<string, Field[]>;
  /** By field and product, each made when it is first needed. */
  private readonly optionsByName = new Map<string, Map<string, Option[]>>();

  constructor(readonly data: CatalogData) {
    this.products = data.products.toSorted((a, b) => a.name.localeCompare(b.name));
    this.fields = data.fields.toSorted(byOrder);
    this.productsById = byId(data.products);
    this.fieldsById = byId(data.fields);
    const lastFirst = this.products.toReversed();
    this.productsByName = new Map(
      (["name", "key"] as const).flatMap((by) => lastFirst.map((each) => [nameKey(each[by]), each])),
    );
    this.fieldsByName = byName(this.fields);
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
    return this.productsByName.get(nameKey(keyOrName));
  }

  field(id: string): Field | undefined {
    return this.fieldsById.get(id);
  }

  findField(name: string): Field | undefined {
    return this.fieldsByName.get(nameKey(name))?.[0];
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
    return products.flatMap((each) => {
      const key = `${fieldId} ${each}`;
      const named = this.optionsByName.get(key) ?? byName(this.optionsOf(fieldId, each ?? undefined));
      this.optionsByName.set(key, named);
      return named.get(nameKey(name)) ?? [];
    });
  }

  /** Those that a bug of the product can be given. */
  usableOptions(fieldId: string, productId?: string): Option[] {
    return this.optionsOf(fieldId, productId).filter(({ retired }) => !retired);
  }

  /** A required choice that has nothing to choose from in a product is not asked for there, since nobody could file. */
  isRequiredIn(candidate: Field, productId: string): boolean {
    if (!candidate.required) return false;
    const canBeEmpty = candidate.id !== "component" && candidate.id !== "status";
    return !(canBeEmpty && hasOptions(candidate) && this.usableOptions(candidate.id, productId).length === 0);
  }

  isOpen(statusId: string): boolean {
    return this.option(statusId)?.open === true;
  }
}
