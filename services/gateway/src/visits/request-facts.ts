import { type RequestFacts, secretPrefixes } from "@lacewing/contracts";
import type { Request } from "express";

export function addressOf(request: Request): string {
  // A socket that takes both families shows an IPv4 client as ::ffff:10.0.0.7.
  return (request.ip ?? "").replace(/^::ffff:(?=\d+\.)/i, "");
}

export function factsOf(request: Request): RequestFacts {
  const isTrusted: (address: string | undefined, hop: number) => boolean = request.app.get("trust proxy fn");
  return {
    method: request.method,
    path: request.baseUrl + request.url,
    headers: Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)])),
    address: addressOf(request),
    fromTrustedProxy: isTrusted(request.socket.remoteAddress, 0),
  };
}

/** Takes a single-access key out of the request's address, so that nothing later can repeat it in a link or a log. */
export function takeAccessKey(request: Request): string | undefined {
  if (!request.url.includes(secretPrefixes.accessKey)) return undefined;
  const [path = "", ...rest] = request.url.split("?");
  const query = new URLSearchParams(rest.join("?"));
  const key = query.getAll("key").find((value) => value.startsWith(secretPrefixes.accessKey));
  if (!key) return undefined;
  query.delete("key");
  request.url = query.size > 0 ? `${path}?${query}` : path;
  return key;
}
