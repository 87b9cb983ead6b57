import { z } from "zod";
import { instant } from "../shapes.ts";

/** Options and groups by name, people by login, products by key, bugs by number, flags as `review?(sam)`. */
const shownValue = z.union([z.string(), z.number(), z.boolean(), z.null(), z.array(z.union([z.string(), z.number()]))]);
export type ShownValue = z.infer<typeof shownValue>;

const text = z.string().nullable();
const names = z.array(z.string());
const numbers = z.array(z.number());

export const linkedBug = z.object({
  id: z.number(),
  key: z.string(),
  product: z.string(),
  summary: z.string(),
  status: z.string(),
  resolution: text,
  open: z.boolean(),
});
export type LinkedBug = z.infer<typeof linkedBug>;

/** A bug as one person may see it. */
export const bugView = z.object({
  id: z.number(),
  key: z.string(),
  formerKeys: names,
  revision: z.number(),
  open: z.boolean(),
  product: z.string(),
  summary: z.string(),
  status: z.string(),
  resolution: text,
  duplicateOf: z.number().nullable(),
  assignee: text,
  priority: text,
  severity: text,
  component: z.string(),
  version: text,
  milestone: text,
  keywords: names,
  qaContact: text,
  cc: names,
  platform: text,
  os: text,
  dependsOn: numbers,
  blocks: numbers,
  related: numbers,
  seeAlso: names,
  flags: names,
  url: text,
  whiteboard: text,
  alias: text,
  deadline: text,
  estimatedHours: z.number().nullable(),
  spentHours: z.number().nullable(),
  private: z.boolean(),
  groups: names,
  reporter: z.string(),
  votes: z.number(),
  commentCount: z.number(),
  attachmentCount: z.number(),
  createdAt: instant,
  updatedAt: instant,
  closedAt: instant.nullable(),
  fields: z.record(z.string(), shownValue).describe("The custom fields that apply to it, by name"),
});
export type BugView = z.infer<typeof bugView>;

export const textFormat = z.enum(["markdown", "plain"]);
export type TextFormat = z.infer<typeof textFormat>;

export const commentView = z.object({
  id: z.string(),
  number: z.number().nullable().describe("0 for the description. A comment that was always private has none"),
  author: z.string(),
  createdAt: instant,
  editedAt: instant.nullable(),
  text: z.string(),
  format: textFormat,
  private: z.boolean(),
  editable: z.boolean(),
  markable: z.boolean().describe("Whether the caller may set and take off its private mark, whoever wrote it"),
});
export type CommentView = z.infer<typeof commentView>;

export const attachmentView = z.object({
  id: z.number(),
  bug: z.number(),
  filename: z.string(),
  description: z.string(),
  contentType: z.string(),
  size: z.number().describe("In bytes"),
  hasContent: z.boolean().describe("False when an import listed it without its content"),
  patch: z.boolean(),
  obsolete: z.boolean(),
  private: z.boolean(),
  flags: names,
  author: z.string(),
  createdAt: instant,
  editable: z.boolean(),
});
export type AttachmentView = z.infer<typeof attachmentView>;

const changeView = z.object({
  field: z.string().describe("A field's name, or `attachment.` and a property of the entry's attachment"),
  from: shownValue.describe("For a list, what was removed"),
  to: shownValue.describe("For a list, what was added"),
});
export type ChangeView = z.infer<typeof changeView>;

/** One edit of a bug: who, when, and all that it did. */
export const entryView = z.object({
  id: z.string(),
  author: z.string(),
  at: instant,
  changes: z.array(changeView),
  comment: commentView.nullable(),
  attachment: attachmentView.nullable().describe("The attachment that it added, or whose properties it changed"),
});
export type EntryView = z.infer<typeof entryView>;

export const abilities = z.object({
  fields: names.describe("The fields that the caller may change"),
  statuses: z.array(z.object({ name: z.string(), open: z.boolean(), needsComment: z.boolean() })),
  comment: z.boolean(),
  attach: z.boolean(),
  ownCc: z.boolean(),
  vote: z.boolean(),
});
export type Abilities = z.infer<typeof abilities>;

export const choices = z.record(z.string(), names).describe("For each field with options, those the caller may pick");
export type Choices = z.infer<typeof choices>;

export const valuesByField = z.record(z.string(), shownValue);

export const bugDetail = bugView.extend({
  description: z.string().describe("Empty when there is none, or when it is a private comment"),
  linked: z.array(linkedBug).describe("The bugs that its fields refer to"),
  duplicates: z.array(linkedBug).describe("The bugs that are marked as duplicates of it, oldest first, up to 1,000"),
  can: abilities,
});
export type BugDetail = z.infer<typeof bugDetail>;
