import { lookup, lookupService } from "node:dns/promises";
import { isIP } from "node:net";
import { LRUCache } from "lru-cache";

export interface Resolver {
  nameOf(address: string): Promise<string>;
  addressesOf(name: string): Promise<string[]>;
}

/** The system's own, so that its hosts file counts. */
const systemResolver: Resolver = {
  nameOf: async (address) => (await lookupService(address, 0)).hostname,
  addressesOf: async (name) => (await lookup(name, { all: true })).map(({ address }) => address),
};

/** Whoever owns an address chooses its name, so the name counts only if its own records lead back there. */
export async function confirmedHostName(address: string, resolver: Resolver = systemResolver): Promise<string | null> {
  try {
    const name = (await resolver.nameOf(address)).toLowerCase().replace(/\.$/, "");
    return !isIP(name) && (await resolver.addressesOf(name)).includes(address) ? name : null;
  } catch {
    return null;
  }
}

const known = new LRUCache<string, Promise<string | null>>({
  max: 5_000,
  ttl: 60_000,
  memoMethod: (address) => confirmedHostName(address),
});

export function hostNameOf(address: string): Promise<string | null> {
  return known.memo(address);
}
