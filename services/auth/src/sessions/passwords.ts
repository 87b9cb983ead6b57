import { hash, verify } from "@node-rs/argon2";

/** Argon2id, with 19 MiB and two passes. The same password typed on another keyboard has the same NFKC form. */
export function hashPassword(password: string): Promise<string> {
  return hash(password.normalize("NFKC"), { memoryCost: 19_456, timeCost: 2, parallelism: 1 });
}

/** Takes as long without a hash, so that the time does not tell whether an account exists. */
export async function verifyPassword(passwordHash: string | null | undefined, password: string): Promise<boolean> {
  if (passwordHash) return verify(passwordHash, password.normalize("NFKC"));
  await hashPassword(password);
  return false;
}
