import { createHash, randomBytes } from "node:crypto";

/** What is stored of a secret. It has 256 random bits, so a fast hash is enough. */
export function hashOf(secret: string): string {
  return createHash("sha256").update(secret).digest("base64url");
}

/** The prefix tells people, and scanners for leaked secrets, what it is. */
export function newSecret(prefix: string): string {
  return `${prefix}_${randomBytes(32).toString("hex")}`;
}
