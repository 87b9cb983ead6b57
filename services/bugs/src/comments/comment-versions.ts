import type { TextFormat } from "@lacewing/contracts";
import { defineModel } from "@lacewing/service";

/** One of the texts of a comment that was edited, the present one included. */
export interface CommentVersion {
  _id: string;
  comment: string;
  author: string;
  createdAt: string;
  text: string;
  format: TextFormat;
  /** A text that was replaced while its comment was private stays private. */
  private: boolean;
}

export const CommentVersions = defineModel<CommentVersion>("commentVersions", {
  _id: String,
  comment: String,
  author: String,
  createdAt: String,
  text: String,
  format: String,
  private: Boolean,
});
