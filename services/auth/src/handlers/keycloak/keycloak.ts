import { unauthenticated } from "@lacewing/contracts";
import type { Runtime } from "@lacewing/service";
import { createRemoteJWKSet, decodeJwt, decodeProtectedHeader } from "jose";
import { z } from "zod";
import { parseParameters } from "../../chain/parameters.ts";
import type { Outsider, SignInHandler } from "../../chain/sign-in-handler.ts";
import { whyRefused } from "./access-tokens.ts";
import { browserFlow } from "./browser-flow.ts";

const text = z.string().min(1);
const schema = z.strictObject({
  url: z
    .string()
    .regex(/^https?:\/\/[^\s?#@]+$/, { error: "must be an address such as https://sso.example.com" })
    .transform((url) => url.replace(/(?<!\/)\/+$/, "")),
  realm: text.default("lacewing"),
  clientId: text.default("lacewing"),
  clientSecret: text.optional(),
  label: text.default("Keycloak"),
  groupsClaim: text.default("groups"),
  /** Only for a realm in which nobody chooses their own user name. */
  trustUserNames: z.boolean().default(false),
});

const claimsShape = z.looseObject({
  sub: text,
  exp: z.number(),
  sid: z.string().optional(),
  preferred_username: z.string().optional(),
  name: z.string().optional(),
  email: z.string().optional(),
  email_verified: z.unknown().optional(),
});
type Claims = z.infer<typeof claimsShape>;

function outsiderOf(claims: Claims, { groupsClaim, trustUserNames }: z.output<typeof schema>): Outsider {
  return {
    subject: claims.sub,
    user: claims.preferred_username || claims.sub,
    trustUser: trustUserNames,
    name: claims.name,
    email: claims.email_verified === true ? claims.email : undefined,
    // Keycloak leaves the claim out for someone who is in no group.
    groups: z.array(z.string()).catch([]).parse(claims[groupsClaim]),
  };
}

/** Read without any check, only to tell whose token it claims to be. */
function issuerOf(token: string): string | undefined {
  try {
    decodeProtectedHeader(token);
    return decodeJwt(token).iss;
  } catch {
    return undefined;
  }
}

export function keycloakHandler(given: unknown, { settings }: Runtime): SignInHandler {
  const parameters = parseParameters(schema, given);
  const { baseUrl, signInTimeoutSeconds: timeoutSeconds } = settings;
  const issuer = `${parameters.url}/realms/${parameters.realm}`;
  const keys = createRemoteJWKSet(new URL(`${issuer}/protocol/openid-connect/certs`), { cooldownDuration: 10_000 });
  const flow = browserFlow({ ...parameters, issuer, baseUrl, timeoutSeconds, keys });

  return {
    name: "Keycloak",
    description: `Sign-in at ${issuer}, and its access tokens for ${parameters.clientId}`,
    descriptionMessage: { key: "chain.handler.Keycloak", values: { issuer, client: parameters.clientId } },
    reads: ["callback", "bearer"],
    provider: flow,
    async authenticate({ request, callback, bearer, log }) {
      if (callback) {
        const redeemed = await flow.finish(request.path, callback.memo);
        if (typeof redeemed === "string") {
          return { failure: unauthenticated("providerRefused", { handler: flow.label, reason: redeemed }) };
        }
        const claims = claimsShape.parse(redeemed.claims);
        return { ...outsiderOf(claims, parameters), providerSession: { id: claims.sid ?? "", hint: redeemed.idToken } };
      }
      if (!bearer || issuerOf(bearer) !== issuer) return undefined;
      const reason = await whyRefused(bearer, parameters, keys);
      const claims = reason ? undefined : claimsShape.safeParse(decodeJwt(bearer)).data;
      if (claims) return { ...outsiderOf(claims, parameters), until: claims.exp * 1_000 };
      log.info({ address: request.address, reason: reason ?? "it has no subject" }, "An access token was refused");
      return { failure: unauthenticated("badCredentials") };
    },
  };
}
