import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import type { SignInRequest } from "../chain/sign-in-handler.ts";

export type ClientTest = (client: Pick<SignInRequest, "address" | "hostName">) => boolean | Promise<boolean>;

/** Text that sorts as addresses do, with every IPv4 address apart from every IPv6 one. */
function sortable(address: string): string {
  const parsed = ipaddr.process(address);
  return `${parsed.kind()} ${Buffer.from(parsed.toByteArray()).toString("hex")}`;
}

function boundsOf(pattern: string): string[] | undefined {
  const [network = "", bits] = pattern.split("/");
  if (bits !== undefined) {
    const family = isIP(network) === 4 ? ipaddr.IPv4 : ipaddr.IPv6;
    if (!isIP(network) || !family.isValidCIDR(pattern)) return undefined;
    return [family.networkAddressFromCIDR(pattern), family.broadcastAddressFromCIDR(pattern)].map(String);
  }
  const ends = pattern.split("-").map((end) => end.trim());
  return ends.length <= 2 && ends.every(isIP) ? ends : undefined;
}

/** For `10.0.0.7`, `10.0.0.0/24`, `10.0.0.7-10.0.0.9`, `pc.example.com` or `*.example.com`. Otherwise undefined. */
export function clientTest(pattern: string): ClientTest | undefined {
  const [first, last = first] = boundsOf(pattern)?.map(sortable) ?? [];
  if (first && last) {
    if (first > last || first.slice(0, 4) !== last.slice(0, 4)) return undefined;
    return ({ address }) => isIP(address) > 0 && first <= sortable(address) && sortable(address) <= last;
  }
  const name = pattern.toLowerCase();
  if (!/^(\*\.)?([\w-]+\.)*[a-z][\w-]*$/.test(name)) return undefined;
  return async ({ hostName }) => {
    const host = await hostName();
    return host !== null && (name.startsWith("*") ? host.endsWith(name.slice(1)) : host === name);
  };
}
