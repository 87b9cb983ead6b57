import { createHash, randomBytes } from "node:crypto";
import { secretPrefixes } from "@lacewing/contracts";

/** What is stored of a secret. It is long and random, so a fast hash is enough. */
export function hashOf(secret: string): string {
  return createHash("sha256").update(secret).digest("base64url");
}

export function newSecret(kind: keyof typeof secretPrefixes): string {
  return secretPrefixes[kind] + randomBytes(32).toString("hex");
}
