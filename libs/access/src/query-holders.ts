import type { Caller, QueryHolders } from "@lacewing/contracts";
import { hasRight } from "./standing.ts";

/**
 * What someone is told of the saved searches, reports or webhooks that their change bears on: the names of those that
 * they see, and if they configure the whole site, the number of the others.
 */
export function presentHolders<Holder extends { name: string }>(
  caller: Caller,
  holders: Holder[],
  isVisible: (holder: Holder) => boolean,
): QueryHolders {
  const names = holders.filter(isVisible).map(({ name }) => name);
  return { names: names.sort(), others: hasRight(caller, "settings") ? holders.length - names.length : 0 };
}
