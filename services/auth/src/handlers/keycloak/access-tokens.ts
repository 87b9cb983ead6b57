import { KeyObject } from "node:crypto";
import { decodeProtectedHeader, errors, type JWTVerifyGetKey } from "jose";

export interface Realm {
  url: string;
  realm: string;
  clientId: string;
}

/**
 * Why an access token is not to be believed, or undefined. This is the one use of keycloak-connect, which is
 * deprecated. It is handed the realm's key, since its own fetch has no deadline and crashes on an answer that is no JSON.
 */
export async function whyRefused(
  token: string,
  { url, realm, clientId }: Realm,
  keys: JWTVerifyGetKey,
): Promise<string | undefined> {
  let key: KeyObject;
  try {
    const { alg, kid } = decodeProtectedHeader(token);
    if (alg !== "RS256") return "it is not signed with RS256";
    key = KeyObject.from(
      (await keys({ alg, kid }, { payload: "", signature: "" })) as Parameters<typeof KeyObject.from>[0],
    );
  } catch (error) {
    if (error instanceof errors.JWKSNoMatchingKey) return "its key is not the realm's";
    throw error;
  }
  const config = {
    ...{ realm, resource: clientId, "auth-server-url": url, "ssl-required": "external", "confidential-port": 0 },
    ...{ "bearer-only": true, "verify-token-audience": true },
    "realm-public-key": key.export({ type: "spki", format: "der" }).toString("base64"),
  };
  const { default: KeycloakConnect } = await import("keycloak-connect");
  return new KeycloakConnect({}, config).grantManager.createGrant(JSON.stringify({ access_token: token })).then(
    () => undefined,
    (error: Error) => error.message,
  );
}
