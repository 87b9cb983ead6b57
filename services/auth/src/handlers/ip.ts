import { isIP } from "node:net";
import { type Runtime, StartError } from "@lacewing/service";
import { z } from "zod";
import { parseParameters } from "../chain/parameters.ts";
import type { SignInHandler, SignInRequest } from "../chain/sign-in-handler.ts";
import { clientTest } from "./client-patterns.ts";

const schema = z.strictObject({ users: z.record(z.string(), z.string().trim().min(1)) });

/** Another site can point a name of its own at this server, and would then act with its visitors' addresses. */
function isForThisSite({ headers, fromTrustedProxy }: SignInRequest, baseUrl: string): boolean {
  const host = (headers.host ?? "").toLowerCase().replace(/:\d+$/, "");
  const own = [new URL(baseUrl).hostname, "localhost"];
  return fromTrustedProxy || own.includes(host) || isIP(host.replace(/^\[|\]$/g, "")) > 0;
}

export function ipHandler(parameters: unknown, { settings }: Runtime): SignInHandler {
  const rules = Object.entries(parseParameters(schema, parameters).users).map(([pattern, user]) => {
    const fits = clientTest(pattern);
    if (!fits) throw new StartError(`"${pattern}" is no address, range or host name`);
    return { fits, user };
  });
  return {
    name: "IP",
    description: `The user of the client's address or host name, by a list of ${rules.length}`,
    descriptionMessage: { key: "chain.handler.IP", values: { count: rules.length } },
    reads: ["address"],
    async authenticate({ request }) {
      if (!isForThisSite(request, settings.baseUrl)) return undefined;
      for (const { fits, user } of rules) if (await fits(request)) return user;
      return undefined;
    },
  };
}
