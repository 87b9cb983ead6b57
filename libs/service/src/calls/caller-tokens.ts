import { createPublicKey, type KeyObject } from "node:crypto";
import { type Caller, type Restriction, unauthenticated } from "@lacewing/contracts";
import { SignJWT } from "jose/jwt/sign";
import { jwtVerify } from "jose/jwt/verify";
import { LRUCache } from "lru-cache";

const ISSUER = "lacewing-auth";
const AUDIENCE = "lacewing-services";

export interface Claims {
  caller: Caller;
  /** The id of the session or API key behind the call, if there is one. */
  credential?: string;
  restriction?: Restriction;
}

export function signCallerToken(claims: Claims, privateKey: KeyObject, lifeSeconds: number): Promise<string> {
  return new SignJWT({ ...claims })
    .setProtectedHeader({ alg: "EdDSA" })
    .setIssuer(ISSUER)
    .setAudience(AUDIENCE)
    .setExpirationTime(`${lifeSeconds}s`)
    .sign(privateKey);
}

export type VerifyToken = (token: string) => Promise<Claims>;

/** Checks caller tokens against auth's public key. A token is checked once, and remembered until it expires. */
export function createTokenVerifier(readPublicKey: () => Promise<string>): VerifyToken {
  const verified = new LRUCache<string, Claims>({ max: 5_000 });
  let key: KeyObject | undefined;

  return async (token) => {
    const known = verified.get(token);
    if (known) return known;
    key ??= createPublicKey(await readPublicKey());
    try {
      const { payload } = await jwtVerify<Claims>(token, key, {
        algorithms: ["EdDSA"],
        issuer: ISSUER,
        audience: AUDIENCE,
        requiredClaims: ["exp"],
      });
      const claims = { caller: payload.caller, credential: payload.credential, restriction: payload.restriction };
      verified.set(token, claims, { ttl: Math.max(1, (payload.exp ?? 0) * 1_000 - Date.now()) });
      return claims;
    } catch {
      // Auth may have a new key, as after a restore.
      key = undefined;
      throw unauthenticated("badCredentials");
    }
  };
}
