// A party is whoever shares slots, turns and the rate limit: an account with all its sessions and keys, or an address.
import type { Request } from "express";
import ipaddr from "ipaddr.js";
import { addressOf } from "./request-facts.ts";

/** One subscriber has a whole /64 of IPv6 to choose from. */
function networkOf(address: string): string {
  if (!address.includes(":") || !ipaddr.IPv6.isValid(address)) return address;
  return ipaddr.IPv6.parse(address).parts.slice(0, 4).join(":");
}

/** `person` is null for someone who is not signed in. */
export function partyOf(request: Request, person: string | null): string {
  return person === null ? `address ${networkOf(addressOf(request))}` : `person ${person}`;
}

/** Until it is known who is calling. The visitors at an address thus do not shut out those who sign in from it. */
export function arrivalsOf(request: Request): string {
  return `arriving at ${partyOf(request, null)}`;
}
