import { createPrivateKey, createPublicKey, generateKeyPairSync, type KeyObject } from "node:crypto";
import { type Database, defineModel } from "@lacewing/service";

export interface SigningKey {
  privateKey: KeyObject;
  /** As PEM. */
  publicKey: string;
}

const Keys = defineModel<{ _id: string; privateKey: string }>("signingKeys", { _id: String, privateKey: String });

/** Every instance of auth signs with the key that the first one made. No other service can read it. */
export async function loadSigningKey(db: Database): Promise<SigningKey> {
  const fresh = generateKeyPairSync("ed25519").privateKey.export({ type: "pkcs8", format: "pem" }).toString();
  const stored = await Keys(db)
    .findByIdAndUpdate("callers", { $setOnInsert: { privateKey: fresh } }, { upsert: true, returnDocument: "after" })
    .orFail()
    .lean();
  const privateKey = createPrivateKey(stored.privateKey);
  return { privateKey, publicKey: createPublicKey(privateKey).export({ type: "spki", format: "pem" }).toString() };
}
