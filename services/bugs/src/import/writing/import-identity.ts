import { nameKey, type Product } from "@lacewing/contracts";
import { isAlias } from "../../editing/parse-item.ts";
import type { ForeignBug } from "../foreign-bug.ts";
import type { Destination } from "./destination.ts";
import type { Translation } from "./to-records.ts";

export interface Arrival {
  foreign: ForeignBug;
  /** Its number here. */
  id: number;
  product: Product;
}

const keysFor = ({ foreign: { key, number }, id, product }: Arrival): string[] => [
  ...(key?.startsWith(`${product.key}-`) ? [key] : []),
  ...[number ?? id, id].map((each) => `${product.key}-${each}`),
];

/** What finds a bug that could not keep its number or its key. */
function formerKeysFor({ foreign: { key, number, source }, id }: Arrival): string[] {
  const prefix = source === "table" || source.startsWith("github") ? "OLD" : "BZ";
  return [...(key ? [key, `OLD_${key}`] : []), ...(number === null || number === id ? [] : [`${prefix}-${number}`])];
}

/** The keys and aliases that bugs already have, of those that the arrivals could get. */
export async function findTaken(destination: Destination, arrivals: Arrival[]): Promise<Set<string>> {
  const wanted = arrivals.flatMap((arrival) =>
    [...keysFor(arrival), ...formerKeysFor(arrival), ...arrival.foreign.aliases].map(nameKey),
  );
  return new Set(await destination.findTakenNames(wanted));
}

/**
 * A key keeps the source's number where that is free, so `WEB-42` was bug 42. A bug that had to take another
 * number is also found as `BZ-42`. What it takes is added to `taken`.
 */
export async function identityOf(
  destination: Destination,
  taken: Set<string>,
  arrival: Arrival,
): Promise<Translation["identity"]> {
  const { foreign, id, product } = arrival;
  const take = (...names: string[]): string | undefined =>
    names.find((name) => !taken.has(nameKey(name)) && taken.add(nameKey(name)));
  let key = take(...keysFor(arrival));
  while (!key) key = take(await destination.nextKey(product));
  const former = formerKeysFor(arrival);
  const ofKey = foreign.key && foreign.key !== key ? take(...former.slice(0, 2)) : undefined;
  const formerKeys = [ofKey, take(...former.slice(foreign.key ? 2 : 0))].filter((each) => each !== undefined);
  return { id, key, formerKeys, alias: take(...foreign.aliases.filter(isAlias)) ?? null };
}
