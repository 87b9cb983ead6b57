import { lookup } from "node:dns";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import { isIP, type LookupFunction } from "node:net";
import ipaddr from "ipaddr.js";

/** Whether an address is a public one, or in one of the `allowed` ranges. */
export function mayConnectTo(address: string, allowed: string[]): boolean {
  const parsed = ipaddr.process(address);
  const isListed = allowed.some((entry) => {
    const [start, bits] = entry.includes("/") ? ipaddr.parseCIDR(entry) : [ipaddr.process(entry), undefined];
    return start.kind() === parsed.kind() && parsed.match(start, bits ?? (parsed.kind() === "ipv4" ? 32 : 128));
  });
  // Outside 2000::/3 lie the forms that embed an IPv4 address.
  return (
    isListed ||
    (parsed.range() === "unicast" && (parsed.kind() === "ipv4" || parsed.match(ipaddr.parseCIDR("2000::/3"))))
  );
}

const refusal = (address: string): Error =>
  new Error(`${address} is not a public address, and is not in allowedAddresses`);

interface Outgoing {
  headers: Record<string, string>;
  /** With one, it is a POST. */
  body?: string;
  signal: AbortSignal;
}

/** Judges the very addresses that it connects to, so a name cannot change in between. It follows no redirect. */
export function guardedRequest(
  url: URL,
  { headers, body, signal }: Outgoing,
  allowed: string[],
): Promise<IncomingMessage> {
  const guardedLookup: LookupFunction = (name, options, answer) =>
    lookup(name, { ...options, all: true }, (error, found = []) => {
      const usable = found.filter(({ address }) => mayConnectTo(address, allowed));
      const [first] = usable;
      if (!first) answer(error ?? refusal(found[0]?.address ?? name), "");
      else answer(null, options.all ? usable : first.address, first.family);
    });
  return new Promise((resolve, reject) => {
    const literal = url.hostname.replace(/^\[|\]$/g, "");
    if (isIP(literal) && !mayConnectTo(literal, allowed)) throw refusal(literal);
    const options = {
      method: body === undefined ? "GET" : "POST",
      headers,
      signal,
      agent: false,
      lookup: guardedLookup,
    };
    (url.protocol === "https:" ? https : http).request(url, options, resolve).on("error", reject).end(body);
  });
}
