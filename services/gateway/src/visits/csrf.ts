import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";

const sign = (secret: string, salt: string): string => createHmac("sha256", secret).update(salt).digest("base64url");

/**
 * Proof that a form came from one of our pages, in the browser that holds `secret` in a cookie.
 * Each is different, so that the size of a compressed page tells nothing about it.
 */
export function csrfToken(secret: string): string {
  const salt = randomUUID();
  return `${salt}.${sign(secret, salt)}`;
}

export function isCsrfToken(secret: string | undefined, token: string | undefined): boolean {
  const [salt, signature] = token?.split(".") ?? [];
  if (!secret || !salt || !signature) return false;
  const [given, expected] = [Buffer.from(signature), Buffer.from(sign(secret, salt))];
  return given.length === expected.length && timingSafeEqual(given, expected);
}
