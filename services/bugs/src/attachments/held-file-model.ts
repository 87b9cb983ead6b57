import { defineModel } from "@lacewing/service";

/** An upload that waits for its form to be saved. */
export interface HeldFile {
  /** The id of its content. */
  _id: string;
  /** What its form calls it. */
  key: string;
  /** Null once it is being deleted. */
  owner: string | null;
  filename: string;
  contentType: string;
  /** In bytes. */
  size: number;
  /** An attachment has taken over its content. The record stays, for a form that is sent again. */
  attached: boolean;
  expiresAt: string;
}

export const HeldFiles = defineModel<HeldFile>("heldFiles", {
  _id: String,
  key: String,
  owner: String,
  filename: String,
  contentType: String,
  size: Number,
  attached: Boolean,
  expiresAt: String,
});
