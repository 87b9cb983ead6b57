import { type Filter, type Viewer, visibleProducts } from "@lacewing/access";
import type { IdLists } from "../id-lists.ts";
import { eitherOf, productsInside } from "../insiders.ts";
import { forAuthor, forInsiders } from "./entry-keys.ts";
import { Overflows } from "./overflow-model.ts";

/** The bugs that have this key in a text that the viewer may read. */
export async function wordFilter(lists: IdLists, viewer: Viewer, key: string): Promise<Filter> {
  const { caller, catalog } = viewer;
  const products = productsInside(viewer);
  const insideAll = products.length === visibleProducts(caller, catalog).length;
  const own = caller.id === null ? [] : [forAuthor(caller.id, key)];
  const everywhere = [key, ...(insideAll ? [forInsiders(key)] : own)];
  const somewhere = insideAll || products.length === 0 ? [] : [forInsiders(key)];

  // The first condition stands alone so that the index gives the bugs in order.
  const inBug = {
    words: { $in: [...everywhere, ...somewhere] },
    ...(somewhere.length > 0 && { $or: [{ words: { $in: everywhere } }, { product: { $in: products } }] }),
  };
  const overflowing = async (keys: string[]): Promise<number[]> =>
    keys.length > 0 ? lists.bugs(Overflows(lists.db).collection, { words: { $in: keys } }) : [];
  const [open, inside] = await Promise.all([overflowing(everywhere), overflowing(somewhere)]);
  return open.length + inside.length === 0 ? inBug : { $or: [inBug, eitherOf(viewer, open, inside)] };
}
