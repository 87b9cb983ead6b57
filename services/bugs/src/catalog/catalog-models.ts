import { builtInFields, type CatalogData, type Field, type Option, type Product } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";
import type { ClientSession } from "mongoose";

const declaredByContract = { strict: false };
type Stored<Item> = Item & { _id: string };

export const Products = defineModel<Stored<Product>>("products", { _id: String, key: String }, declaredByContract);
/** The custom fields, and those built-in ones that the site has changed. */
export const Fields = defineModel<Stored<Field>>("fields", { _id: String, name: String }, declaredByContract);
export const Options = defineModel<Stored<Option>>("options", { _id: String, field: String }, declaredByContract);

export async function loadCatalog(db: Database, session?: ClientSession): Promise<CatalogData> {
  const products = await Products(db).find({}, { _id: 0 }, { session }).lean();
  const stored = await Fields(db).find({}, { _id: 0 }, { session }).lean();
  const options = await Options(db).find({}, { _id: 0 }, { session }).lean();
  const untouched = builtInFields.filter((field) => !stored.some(({ id }) => id === field.id));
  return { products, fields: [...untouched, ...stored], options };
}
