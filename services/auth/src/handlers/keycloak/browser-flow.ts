import { type JWTVerifyGetKey, jwtVerify } from "jose";
import * as openid from "openid-client";
import { z } from "zod";
import type { Provider } from "../../chain/sign-in-handler.ts";

interface FlowOptions {
  issuer: string;
  clientId: string;
  clientSecret?: string;
  label: string;
  baseUrl: string;
  timeoutSeconds: number;
  keys: JWTVerifyGetKey;
}

export interface BrowserFlow extends Provider {
  /** Redeems the code in the address at which the browser came back. A text says why that was refused. */
  finish(path: string, memo: string): Promise<{ claims: unknown; idToken: string } | string>;
}

const logoutClaims = z
  .object({
    events: z.object({ "http://schemas.openid.net/event/backchannel-logout": z.object({}) }),
    nonce: z.never().optional(),
    sid: z.string().optional(),
    sub: z.string().optional(),
  })
  .refine(({ sid, sub }) => sid || sub);

/** Authorization code with PKCE, state and nonce. The browser keeps the three, so any instance can finish. */
export function browserFlow(options: FlowOptions): BrowserFlow {
  const { issuer, clientId, clientSecret, label, baseUrl, keys } = options;
  const callback = `${baseUrl}/login/callback`;
  let discovered: Promise<openid.Configuration> | undefined;

  /** On first use, so that auth starts while Keycloak is down. */
  function configuration(): Promise<openid.Configuration> {
    const execute = [
      openid.enableNonRepudiationChecks,
      ...(issuer.startsWith("http:") ? [openid.allowInsecureRequests] : []),
    ];
    discovered ??= openid
      .discovery(new URL(issuer), clientId, clientSecret, undefined, { execute, timeout: options.timeoutSeconds })
      .catch((error: unknown) => {
        discovered = undefined;
        throw error;
      });
    return discovered;
  }

  return {
    label,
    async begin() {
      const [state, nonce, verifier] = [openid.randomState(), openid.randomNonce(), openid.randomPKCECodeVerifier()];
      const url = openid.buildAuthorizationUrl(await configuration(), {
        ...{ redirect_uri: callback, scope: "openid profile email", state, nonce },
        ...{ code_challenge: await openid.calculatePKCECodeChallenge(verifier), code_challenge_method: "S256" },
      });
      return { url: url.href, state, memo: [state, nonce, verifier].join(".") };
    },

    async finish(path, memo) {
      const [expectedState, expectedNonce, pkceCodeVerifier] = memo.split(".");
      if (!expectedState || !expectedNonce || !pkceCodeVerifier) return "invalid_request";
      const arrivedAt = new URL(callback + new URL(path, baseUrl).search);
      const config = await configuration();
      try {
        const checks = { expectedState, expectedNonce, pkceCodeVerifier };
        const tokens = await openid.authorizationCodeGrant(config, arrivedAt, checks);
        return { claims: tokens.claims(), idToken: tokens.id_token ?? "" };
      } catch (error) {
        const isRefusal =
          error instanceof openid.AuthorizationResponseError || error instanceof openid.ResponseBodyError;
        // The code comes from the address, and is shown on our page.
        if (isRefusal) return /^\w{1,40}$/.test(error.error) ? error.error : "invalid_request";
        if (error instanceof openid.ClientError && /INVALID_RESPONSE|JWT/.test(error.code ?? ""))
          return "invalid_response";
        throw error;
      }
    },

    async signOutUrl({ hint }) {
      const parameters = { id_token_hint: hint, post_logout_redirect_uri: `${baseUrl}/login/signed-out` };
      return openid.buildEndSessionUrl(await configuration(), parameters).href;
    },

    async readLogout(token) {
      const { payload } = await jwtVerify(token, keys, {
        issuer,
        audience: clientId,
        maxTokenAge: 600,
        clockTolerance: 60,
      });
      const { sid, sub } = logoutClaims.parse(payload);
      return { session: sid, subject: sub };
    },
  };
}
