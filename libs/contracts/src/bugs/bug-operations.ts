import { z } from "zod";
import { builtInFields } from "../catalog/field.ts";
import { cloudEvent } from "../event.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";
import { listOf, pageRequest, yesNo } from "../shapes.ts";
import {
  abilities,
  attachmentView,
  bugDetail,
  bugView,
  choices,
  commentView,
  entryView,
  linkedBug,
  valuesByField,
} from "./bug-view.ts";

export const bugReference = z
  .union([z.string().max(limits.line), z.number()])
  .transform(String)
  .describe("A bug's number, key, former key or alias");

export const longText = z
  .string()
  .overwrite((text) => text.replace(/\r\n?/g, "\n"))
  .max(limits.text);

const items = z.array(z.union([z.string(), z.number()])).max(limits.values);

/** A value by name, as a bug shows it. A list also takes `{add, remove}`, or its items in one text with commas. */
export const givenValue = z.union([
  z.string(),
  z.number(),
  z.boolean(),
  z.null(),
  items,
  z.strictObject({ add: items.optional(), remove: items.optional() }),
]);
export type GivenValue = z.infer<typeof givenValue>;

const builtInValues = Object.fromEntries(
  builtInFields.filter((field) => !field.computed).map((field) => [field.name, givenValue.optional()]),
);
const customValues = z.record(z.string(), givenValue).optional().describe("Custom fields, by name");

/** Repeating a call with the same key gives the first call's result. Over HTTP it is the header `Idempotency-Key`. */
const idempotencyKey = z.string().min(1).max(255).optional();

const partRevision = z
  .number()
  .int()
  .optional()
  .describe("The revision of its bug that you read. A property changed since then is a 409");

const commentInput = { text: longText, private: z.boolean().default(false) };

/** What one edit can hold. A custom field may also stand beside the built-in ones. */
const bugEdit = z
  .object({
    ...builtInValues,
    fields: customValues,
    comment: z.union([longText, z.strictObject(commentInput)]).optional(),
  })
  .catchall(z.unknown());
export type BugEdit = z.infer<typeof bugEdit>;

const bulkResult = z.object({
  bug: z.string().describe("As it was given"),
  outcome: z.enum(["changed", "unchanged", "failed"]),
  key: z.string().nullable(),
  summary: z.string().nullable(),
  problem: problemData.nullable(),
});
export type BulkResult = z.infer<typeof bulkResult>;

const dependency = linkedBug.extend({
  depth: z.number().describe("1 for a direct one"),
  repeated: z.boolean().describe("It stands higher up too, with what lies under it"),
});
export type Dependency = z.infer<typeof dependency>;

export const bugOperations = operations("bugs", {
  createBug: {
    summary: "File a bug",
    access: "signedIn",
    http: { method: "POST", path: "/bugs", status: 201 },
    input: z
      .object({
        ...builtInValues,
        product: z.string().min(1),
        summary: z.string(),
        description: longText.default(""),
        fields: customValues,
        checkRequestees: z.boolean().optional().describe("Refuse a flag that asks someone who will not see the bug"),
        idempotencyKey,
      })
      .catchall(z.unknown()),
    output: bugDetail,
    errors: [403, 404],
  },
  describeNewBug: {
    summary: "What you may set when you file a bug in this product",
    access: "signedIn",
    http: { method: "GET", path: "/products/{product}/new-bug" },
    input: z.strictObject({ product: z.string() }),
    output: z.object({ can: abilities, choices, defaults: bugView }),
    errors: [403, 404],
  },
  getBug: {
    summary: "Read a bug",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}" },
    input: z.strictObject({ bug: bugReference }),
    output: bugDetail,
    errors: [404],
  },
  updateBug: {
    summary: "Change a bug's fields, with a comment if you like",
    access: "signedIn",
    http: { method: "PATCH", path: "/bugs/{bug}" },
    input: bugEdit.extend({
      bug: bugReference,
      revision: z.number().int().optional().describe("The revision that you read. A field changed since then is a 409"),
      fieldRevisions: z
        .record(z.string(), z.number().int())
        .optional()
        .describe("By name, for fields that you read at another revision than `revision`"),
      description: longText.optional().describe("Adds or corrects it, as an edit of comment 0 does"),
      idempotencyKey,
    }),
    output: bugDetail,
    errors: [403, 404, 409],
  },
  describeMove: {
    summary: "What you may set when you move a bug to this product, and what it holds there unless you do",
    access: "signedIn",
    http: { method: "GET", path: "/bugs/{bug}/moves/{product}" },
    input: z.strictObject({ bug: bugReference, product: z.string() }),
    output: z.object({
      fields: abilities.shape.fields,
      choices,
      values: valuesByField.describe("Of the component, version, milestone and custom fields"),
    }),
    errors: [403, 404],
  },
  updateBugs: {
    summary: "Make one edit to several bugs, as a manager. Each succeeds or fails by itself",
    access: "signedIn",
    http: { method: "PATCH", path: "/bugs" },
    input: z.strictObject({ bugs: z.array(bugReference).min(1).max(limits.bulkEdit), edit: bugEdit, idempotencyKey }),
    output: z.object({ items: z.array(bulkResult), next: z.null() }),
    errors: [403, 409],
    timeoutMs: 120_000,
  },
  vote: {
    summary: "Vote for a bug, or take your vote back",
    access: "signedIn",
    http: { method: "PUT", path: "/bugs/{bug}/vote" },
    input: z.strictObject({ bug: bugReference, voted: z.boolean().default(true) }),
    output: z.object({ voted: z.boolean(), votes: z.number() }),
    errors: [403, 404],
  },
  getDependencies: {
    summary: "The bugs that a bug depends on and those that it blocks, directly or not",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/dependencies" },
    input: z.strictObject({ bug: bugReference }),
    output: z.object({
      bug: linkedBug,
      dependsOn: z.array(dependency).describe("Depth first"),
      blocks: z.array(dependency),
      complete: z.boolean().describe("False when a direction has more than 1,000 bugs"),
    }),
    errors: [404],
  },
  listHistory: {
    summary: "A bug's history, oldest first: each edit with its changes, comment and attachment",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/history" },
    input: z.strictObject({ bug: bugReference, ...pageRequest(200) }),
    output: listOf(entryView),
    errors: [404],
  },
  getEntry: {
    summary: "One entry of a bug's history",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/history/{entry}" },
    input: z.strictObject({ bug: bugReference, entry: z.string() }),
    output: entryView,
    errors: [404],
  },
  getChange: {
    summary: "A bug and one entry of its history, in one call",
    access: "anyone",
    input: z.strictObject({ bug: z.number(), entry: z.string() }),
    output: z.object({ bug: bugDetail, entry: entryView }),
    errors: [404],
  },
  getWholeBug: {
    summary: "A bug with its attachments and a page of its history, in one call",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/whole" },
    input: z.strictObject({ bug: bugReference, ...pageRequest(200) }),
    output: z.object({
      bug: bugDetail,
      description: commentView.nullable(),
      history: listOf(entryView).describe("What came after the filing"),
      attachments: z.array(attachmentView),
      linked: z.array(linkedBug).describe("The bugs that its fields and these entries refer to"),
      choices,
      voted: z.boolean(),
      hiddenValues: valuesByField.describe("What the fields that you may change keep while their condition hides them"),
      lastComment: z.number().nullable().describe("The highest comment number, if the history has other pages"),
    }),
    errors: [404],
  },
  findComment: {
    summary: "The page of a bug's history that has a comment, when it is read 200 entries at a time",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/comments/{comment}/page" },
    input: z.strictObject({
      bug: bugReference,
      comment: z.string().describe("Its id or its number, or `latest` for the last entry of any kind"),
    }),
    output: z.object({
      cursor: z.string().nullable().describe("Null for the first page"),
      number: z.number().nullable().describe("The comment's. Null when it has none, and for `latest`"),
    }),
    errors: [404],
  },
  listComments: {
    summary: "A bug's comments after its description, oldest first",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/comments" },
    input: z.strictObject({ bug: bugReference, ...pageRequest(200) }),
    output: listOf(commentView),
    errors: [404],
  },
  addComment: {
    summary: "Comment on a bug, in Markdown",
    access: "signedIn",
    http: { method: "POST", path: "/bugs/{bug}/comments", status: 201 },
    input: z.strictObject({ bug: bugReference, ...commentInput, idempotencyKey }),
    output: commentView,
    errors: [403, 404],
  },
  checkComment: {
    summary: "Refuse a comment as `addComment` would, and write nothing",
    access: "signedIn",
    input: z.strictObject({ bug: bugReference, ...commentInput }),
    output: z.object({}),
    errors: [403, 404],
  },
  updateComment: {
    summary: "Change the text or the private mark of a comment or description",
    access: "signedIn",
    http: { method: "PATCH", path: "/bugs/{bug}/comments/{comment}" },
    input: z.strictObject({
      bug: bugReference,
      comment: z.string(),
      text: longText.optional(),
      private: z.boolean().optional(),
      revision: partRevision,
    }),
    output: commentView,
    errors: [403, 404, 409],
  },
  listCommentVersions: {
    summary: "The texts that a comment has had, newest first",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/comments/{comment}/versions" },
    input: z.strictObject({ bug: bugReference, comment: z.string(), ...pageRequest(20) }),
    output: listOf(commentView.pick({ author: true, createdAt: true, text: true, format: true })),
    errors: [404],
  },
  addAttachment: {
    summary: "Attach a file. The request's body is the file; the rest goes in the query",
    access: "signedIn",
    http: { method: "POST", path: "/bugs/{bug}/attachments", status: 201 },
    stream: "upload",
    input: z.strictObject({
      bug: bugReference,
      filename: z.string().trim().min(1).max(255),
      description: z.string().trim().max(limits.line).default(""),
      contentType: z.string().max(255).optional().describe("By default the request's Content-Type"),
      private: yesNo.default(false),
      patch: yesNo.optional().describe("By default its name and type decide"),
      idempotencyKey,
    }),
    output: attachmentView,
    errors: [403, 404, 409, 413],
  },
  listAttachments: {
    summary: "A bug's attachments",
    access: "anyone",
    http: { method: "GET", path: "/bugs/{bug}/attachments" },
    input: z.strictObject({ bug: bugReference, ...pageRequest(1_000) }),
    output: listOf(attachmentView),
    errors: [404],
  },
  getAttachment: {
    summary: "An attachment's properties",
    access: "anyone",
    http: { method: "GET", path: "/attachments/{attachment}" },
    input: z.strictObject({ attachment: z.coerce.number().int() }),
    output: attachmentView,
    errors: [404],
  },
  downloadAttachment: {
    summary: "An attachment's content",
    access: "anyone",
    http: { method: "GET", path: "/attachments/{attachment}/content" },
    stream: "download",
    input: z.strictObject({ attachment: z.coerce.number().int() }),
    output: z.never(),
    errors: [404],
  },
  updateAttachment: {
    summary: "Change an attachment's description, its flags, or its obsolete or private mark",
    access: "signedIn",
    http: { method: "PATCH", path: "/attachments/{attachment}" },
    input: z.strictObject({
      attachment: z.coerce.number().int(),
      description: z.string().trim().max(limits.line).optional(),
      obsolete: z.boolean().optional(),
      flags: z.array(z.string().max(limits.line)).max(100).optional().describe("All of them, each as `review?(sam)`"),
      private: z.boolean().optional(),
      revision: partRevision,
    }),
    output: attachmentView,
    errors: [403, 404, 409],
  },
  listEvents: {
    summary:
      "Events about the bugs that you may see, oldest first. Ask again with `cursor` to miss none, or accept text/event-stream",
    access: "signedIn",
    http: { method: "GET", path: "/events" },
    input: z.strictObject({
      after: z.coerce.number().int().min(0).default(0).describe("The `cursor` or `next` of the answer before"),
      limit: pageRequest(100).limit,
    }),
    output: listOf(cloudEvent).extend({ cursor: z.string().describe("Where to go on, also when `next` is null") }),
  },
  readLongTexts: {
    summary: "The long texts that events leave out. Private comments are never among them",
    access: "internal",
    input: z.strictObject({ bugs: z.array(z.number()) }),
    output: z.object({
      items: z.array(
        z.object({
          description: z.string(),
          lastComment: z.string(),
          fields: z.record(z.string(), z.string()).describe("Long-text custom fields, by id"),
        }),
      ),
    }),
  },
});
