import type { Restriction } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";
import type { Insider, ProviderSession } from "../chain/sign-in-handler.ts";
import { hashOf } from "./secrets.ts";

/** A session or a key. */
export interface Credential {
  _id: string;
  kind: "session" | "key";
  hash: string;
  person: string;
  /** A key's name, or the address from which a session began. */
  name: string;
  createdAt: string;
  expiresAt: Date | null;
  restriction?: Restriction;
  /** The one address of a single-access key, as `plainAddress` writes it. */
  opens?: string;
  /** The handler that began a session. */
  handler?: string;
  userAgent?: string;
  providerSession?: ProviderSession;
}

export const Credentials = defineModel<Credential>("credentials", {
  _id: String,
  kind: { type: String, enum: ["session", "key"] },
  hash: { type: String, required: true },
  person: { type: String, required: true },
  name: String,
  createdAt: String,
  expiresAt: Date,
  restriction: String,
  opens: String,
  handler: String,
  userAgent: String,
  providerSession: Object,
});

/** MongoDB removes what has expired only once a minute. */
export const unexpired = () => ({ $or: [{ expiresAt: null }, { expiresAt: { $gt: new Date() } }] });

export function findCredential(db: Database, kind: Credential["kind"], secret: string): Promise<Credential | null> {
  return Credentials(db)
    .findOne({ hash: hashOf(secret), kind, ...unexpired() })
    .lean();
}

export type Terms = Omit<Insider, "person">;

export function termsOf({ _id, restriction, expiresAt }: Credential): Terms {
  return { credential: _id, restriction, until: expiresAt?.getTime() };
}
