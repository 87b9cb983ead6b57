import { nameKey, type Product } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { Bugs } from "../../bugs/bug-model.ts";
import { nextKey } from "../../editing/identity.ts";
import { isAlias } from "../../editing/parse-item.ts";
import type { ForeignBug } from "../foreign-bug.ts";
import type { Translation } from "./to-records.ts";

export interface Arrival {
  foreign: ForeignBug;
  /** Its number here. */
  id: number;
  product: Product;
}

/** The keys and aliases that bugs already have, of those that the arrivals could get. */
export async function findTaken(db: Database, arrivals: Arrival[]): Promise<Set<string>> {
  const wanted = arrivals.flatMap(({ foreign: { number, aliases }, id, product: { key } }) =>
    [`${key}-${number}`, `${key}-${id}`, `BZ-${number}`, ...aliases].map(nameKey),
  );
  return new Set(await Bugs(db).distinct("references", { references: { $in: wanted } }));
}

/**
 * A key keeps the source's number where that is free, so `WEB-42` was bug 42. A bug that had to take another
 * number is also found as `BZ-42`. What it takes is added to `taken`.
 */
export async function identityOf(db: Database, taken: Set<string>, arrival: Arrival): Promise<Translation["identity"]> {
  const { foreign, id, product } = arrival;
  const take = (...names: string[]): string | undefined =>
    names.find((name) => !taken.has(nameKey(name)) && taken.add(nameKey(name)));
  let key = take(`${product.key}-${foreign.number}`, `${product.key}-${id}`);
  while (!key) key = take(await nextKey(db, product));
  const former = id === foreign.number ? undefined : take(`BZ-${foreign.number}`);
  return { id, key, formerKeys: former ? [former] : [], alias: take(...foreign.aliases.filter(isAlias)) ?? null };
}
