import { defineModel } from "@lacewing/service";

/** A session or an API key. */
export interface Credential {
  _id: string;
  kind: "session" | "key";
  hash: string;
  person: string;
  /** A key's name, or the address from which a session began. */
  name: string;
  createdAt: string;
  expiresAt: Date | null;
}

export const Credentials = defineModel<Credential>("credentials", {
  _id: String,
  kind: { type: String, enum: ["session", "key"] },
  hash: { type: String, required: true },
  person: { type: String, required: true },
  name: String,
  createdAt: String,
  expiresAt: Date,
});
