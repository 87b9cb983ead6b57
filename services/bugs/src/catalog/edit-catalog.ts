import {
  type Caller,
  Catalog,
  type CatalogData,
  differences,
  events,
  type Field,
  type Option,
  type Product,
} from "@lacewing/contracts";
import { newId, type Transaction } from "@lacewing/service";
import { takeTurn } from "../counters.ts";
import type { Needs } from "../needs.ts";
import { Fields, loadCatalog, Options, Products } from "./catalog-models.ts";
import { keepFileable } from "./keep-fileable.ts";

/** Each `put` creates or replaces by id, and records the event. `catalog` always holds what was put so far. */
export interface CatalogEditor extends Transaction {
  readonly catalog: Catalog;
  putProduct(product: Product): Promise<Product>;
  putField(field: Field): Promise<Field>;
  putOption(option: Option): Promise<Option>;
  /** Puts a new option after the others of its field and product. */
  addOption(given: Pick<Option, "field" | "name"> & Partial<Option>): Promise<Option>;
}

/** An editor, for work that needs nothing else of its transaction. */
export type OptionEditor = Omit<CatalogEditor, keyof Transaction>;

export function newOption(given: Pick<Option, "field" | "name" | "order"> & Partial<Option>): Option {
  return { id: newId(), product: null, formerNames: [], description: "", isDefault: false, retired: false, ...given };
}

const kinds = {
  products: { model: Products, event: events.productChanged },
  fields: { model: Fields, event: events.fieldChanged },
  options: { model: Options, event: events.optionChanged },
};

/** An option's name alone does not say what it is: `WEB component: General` does. */
function fullName({ fields, products }: CatalogData, item: Product | Field | Option): string {
  if (!("field" in item)) return item.name;
  const owners = [
    products.find(({ id }) => id === item.product)?.key,
    fields.find(({ id }) => id === item.field)?.name,
  ];
  return `${owners.filter(Boolean).join(" ")}: ${item.name}`;
}

/** The one way to change products, fields and options. Edits take turns, so a check of the catalog stays true. */
export function editCatalog<Result>(
  { db, transact, queue }: Pick<Needs, "db" | "transact" | "queue">,
  caller: Caller,
  work: (editor: CatalogEditor) => Promise<Result>,
): Promise<Result> {
  return queue("catalog", () =>
    transact(async (transaction) => {
      const { session, emit } = transaction;
      await takeTurn(db, transaction, "catalog");
      let data = await loadCatalog(db, session);
      let indexed: Catalog | undefined;

      async function put<Item extends Product | Field | Option>(kind: keyof CatalogData, item: Item): Promise<Item> {
        const { id } = item;
        const before = data[kind].find((each) => each.id === id);
        const changes = differences(before ?? { id }, item).filter(({ field }) => field !== "pastNames");
        if (changes.length === 0) return item;
        await db
          .collection<{ _id: string }>(kinds[kind].model(db).collection.name)
          .replaceOne({ _id: id }, item, { session, upsert: true });
        const action = "gone" in item ? (item.mergedInto ? "merged" : "deleted") : before ? "changed" : "created";
        emit(kinds[kind].event, id, { actor: caller.id, action, id, name: fullName(data, item), changes });
        data = { ...data, [kind]: [...data[kind].filter((each) => each !== before), item] };
        indexed = undefined;
        return item;
      }

      const editor: CatalogEditor = {
        ...transaction,
        get catalog() {
          indexed ??= new Catalog(data);
          return indexed;
        },
        putProduct: (product) => put("products", product),
        putField: (field) => put("fields", field),
        putOption: (option) => put("options", option),
        addOption(given) {
          const others = data.options.filter((each) => each.field === given.field);
          const order = others.reduce((last, each) => Math.max(last, each.order), -1) + 1;
          return put("options", newOption({ order, ...given }));
        },
      };
      const before = editor.catalog;
      const result = await work(editor);
      await keepFileable(editor, before);
      return result;
    }),
  );
}
