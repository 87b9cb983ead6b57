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
