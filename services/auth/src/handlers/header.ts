import type { Runtime } from "@lacewing/service";
import { decodeText } from "@lacewing/service";
import { z } from "zod";
import { parseParameters } from "../chain/parameters.ts";
import type { SignInHandler } from "../chain/sign-in-handler.ts";

const headerName = z.string().regex(/^[\w-]+$/, { error: "must be the name of a header" });
const schema = z.strictObject({
  header: headerName.default("X-Remote-User"),
  nameHeader: headerName.optional(),
  emailHeader: headerName.optional(),
  groupsHeader: headerName.optional(),
  /** With it, `EXAMPLE\sam` and `sam@EXAMPLE` are `sam`. */
  domain: z.string().min(1).optional(),
});

function withoutDomain(user: string, domain: string | undefined): string {
  const [, before, name, after] = /^(?:([^\\]+)\\)?([^@\\]+)(?:@(.+))?$/.exec(user) ?? [];
  const given = before && after ? undefined : (before ?? after);
  return name && domain && given?.toLowerCase() === domain.toLowerCase() ? name : user;
}

export function headerHandler(parameters: unknown, { settings }: Runtime): SignInHandler {
  const { domain, ...names } = parseParameters(schema, parameters);
  return {
    name: "Header",
    description: `The user that a trusted proxy names in ${names.header}`,
    descriptionMessage: { key: "chain.handler.Header", values: { header: names.header } },
    reads: Object.values(names).map((name) => `header:${name}` as const),
    init(_parameters, { log }) {
      if (settings.trustedProxies.length === 0) log.warn("No header is believed until trustedProxies names the proxy");
    },
    authenticate({ request, log }) {
      // Node.js reads a header's bytes as Latin-1, and proxies write UTF-8.
      const read = (name = ""): string | undefined =>
        decodeText(Buffer.from(request.headers[name.toLowerCase()] ?? "", "latin1")).trim() || undefined;
      const user = read(names.header);
      if (!user) return undefined;
      if (!request.fromTrustedProxy) {
        log.warn({ address: request.address }, `Ignored ${names.header}, which came from no trusted proxy`);
        return undefined;
      }
      return {
        user: withoutDomain(user, domain),
        name: read(names.nameHeader),
        email: read(names.emailHeader),
        groups: names.groupsHeader ? (read(names.groupsHeader)?.split(",") ?? []) : undefined,
      };
    },
  };
}
