/** How many values one `$in` holds at most. MongoDB refuses a query of over 16 MB. */
export const MOST_IN_QUERY = 10_000;

export function slicesOf<Item>(items: Item[], size = MOST_IN_QUERY): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, place) =>
    items.slice(place * size, (place + 1) * size),
  );
}

/** Runs a query for any number of values, a slice of them at a time, and joins what it finds. */
export async function findInSlices<Value, Found>(
  values: Value[],
  find: (slice: Value[]) => PromiseLike<Found[]>,
): Promise<Found[]> {
  const found: Found[][] = [];
  for (const slice of slicesOf([...new Set(values)])) found.push(await find(slice));
  return found.flat();
}
