import { z } from "zod";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { displayName, listOf, nothing, pageRequest } from "../shapes.ts";
import { builtInFields, customFieldTypes, field } from "./field.ts";

/** Words that already mean something in a bug's properties, a query or a mail template. */
const reservedNames = [
  ...builtInFields.map(({ name }) => name),
  ...["id", "key", "bug", "revision", "open", "fields", "description", "comment", "attachment", "linked", "can"],
  ...["formerKeys", "commentCount", "attachmentCount", "idempotencyKey", "confirm", "ownCc", "ownFlag"],
  ...["is", "has", "no", "sort", "created", "updated", "closed", "changedby", "keyword", "flag", "qa", "requestee"],
  ...["creator", "notifications", "privacy", "detail", "previousDetails", "linkedBugs", "system", "module", "action"],
  ...["date", "new", "constructor", "prototype", "toString", "valueOf"],
].map((name) => name.toLowerCase());

export const customFieldName = z
  .string()
  .trim()
  .regex(/^\p{L}[\p{L}\p{N}_]{0,63}$/u, { error: "fieldNameForm" })
  .refine((name) => !reservedNames.includes(name.toLowerCase()), { error: "fieldNameReserved" });

const condition = z.strictObject({
  field: z.string().describe("A field with options, or a yes/no one"),
  values: z
    .array(z.union([z.string(), z.boolean()]).transform(String))
    .min(1)
    .max(limits.values),
});

const fieldView = field.omit({ order: true, pastNames: true }).extend({
  products: z.array(z.string()).nullable().describe("Keys of the products that have it, or null for all"),
  shownWhen: z.object({ field: z.string(), values: z.array(z.string()) }).nullable(),
});
export type FieldView = z.infer<typeof fieldView>;

const transition = z.strictObject({ to: z.string(), needsComment: z.boolean().default(false) });

const optionView = z.object({
  id: z.string(),
  field: z.string(),
  product: z.string().nullable(),
  name: z.string(),
  description: z.string(),
  isDefault: z.boolean(),
  retired: z.boolean(),
  open: z.boolean().optional(),
  readOnly: z.boolean().optional(),
  transitions: z.array(transition).optional(),
  defaultAssignee: z.string().nullable().optional(),
  defaultQaContact: z.string().nullable().optional(),
  defaultCc: z.array(z.string()).optional(),
  date: z.string().nullable().optional(),
});
export type OptionView = z.infer<typeof optionView>;

const position = z.number().int().min(0).optional().describe("Its place in the order, from 0");

const fieldDetails = {
  required: z.boolean().optional(),
  products: z.array(z.string()).max(limits.values).nullable().optional().describe("Keys, or null for all"),
  shownWhen: condition.nullable().optional(),
};

const optionDetails = {
  description: z.string().trim().max(limits.line).optional(),
  isDefault: z.boolean().optional(),
  retired: z.boolean().optional(),
  position,
  open: z.boolean().optional().describe("For a status"),
  readOnly: z.boolean().optional().describe("For a status"),
  transitions: z.array(transition).max(limits.values).optional().describe("For a status: where it may go"),
  defaultAssignee: z.string().nullable().optional().describe("For a component"),
  defaultQaContact: z.string().nullable().optional().describe("For a component"),
  defaultCc: z.array(z.string()).max(limits.values).optional().describe("For a component"),
  date: z.iso.date({ error: "dateForm" }).nullable().optional().describe("For a milestone"),
};

const inField = { field: z.string(), product: z.string().optional().describe("For a component, version or milestone") };
const oneOption = { ...inField, value: z.string().describe("Its name or id") };
const wayBetween = transition.extend({ from: z.string() });
const workflow = z.object({ statuses: z.array(optionView), transitions: z.array(wayBetween) });

export const fieldOperations = operations("bugs", {
  listFields: {
    summary: "List the built-in and custom fields",
    access: "anyone",
    http: { method: "GET", path: "/fields" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(fieldView),
  },
  getField: {
    summary: "Read a field",
    access: "anyone",
    http: { method: "GET", path: "/fields/{field}" },
    input: z.strictObject({ field: z.string() }),
    output: fieldView,
    errors: [404],
  },
  createField: {
    summary: "Create a custom field",
    access: "settings",
    http: { method: "POST", path: "/fields", status: 201 },
    input: z.strictObject({
      name: customFieldName,
      label: displayName.optional(),
      type: z.enum(customFieldTypes),
      values: z.array(displayName).max(limits.values).default([]).describe("For a choice, in their order"),
      default: displayName.optional().describe("One of `values`"),
      ...fieldDetails,
    }),
    output: fieldView,
    errors: [409],
  },
  updateField: {
    summary: "Change a field. Of a built-in one, only the label and whether it is required",
    access: "settings",
    http: { method: "PATCH", path: "/fields/{field}" },
    input: z.strictObject({
      field: z.string(),
      name: customFieldName.optional(),
      label: displayName.nullable().optional(),
      retired: z.boolean().optional(),
      position,
      ...fieldDetails,
    }),
    output: fieldView,
    errors: [404, 409],
  },
  listOptions: {
    summary: "List a field's values in their order: statuses, components, keywords and so on",
    access: "anyone",
    http: { method: "GET", path: "/fields/{field}/values" },
    input: z.strictObject({ ...inField, ...pageRequest(1_000) }),
    output: listOf(optionView),
    errors: [404],
  },
  getOption: {
    summary: "Read one of a field's values",
    access: "anyone",
    http: { method: "GET", path: "/fields/{field}/values/{value}" },
    input: z.strictObject(oneOption),
    output: optionView,
    errors: [404],
  },
  createOption: {
    summary: "Add a value to a field",
    access: "signedIn",
    http: { method: "POST", path: "/fields/{field}/values", status: 201 },
    input: z.strictObject({ ...inField, name: displayName, ...optionDetails }),
    output: optionView,
    errors: [403, 404, 409],
  },
  updateOption: {
    summary: "Rename, move, retire or otherwise change a value. Its former name keeps working",
    access: "signedIn",
    http: { method: "PATCH", path: "/fields/{field}/values/{value}" },
    input: z.strictObject({ ...oneOption, name: displayName.optional(), ...optionDetails }),
    output: optionView,
    errors: [403, 404, 409],
  },
  mergeOption: {
    summary: "Replace a value by another, in every bug, rule and condition. No mail is sent",
    access: "signedIn",
    http: { method: "POST", path: "/fields/{field}/values/{value}/merge" },
    input: z.strictObject({ ...oneOption, into: z.string().min(1) }),
    output: optionView,
    errors: [403, 404, 409],
    timeoutMs: 600_000,
  },
  deleteOption: {
    summary: "Delete a value that no bug has",
    access: "signedIn",
    http: { method: "DELETE", path: "/fields/{field}/values/{value}" },
    input: z.strictObject(oneOption),
    output: nothing,
    errors: [403, 404, 409],
  },
  getWorkflow: {
    summary: "The statuses, and the allowed ways between them",
    access: "anyone",
    http: { method: "GET", path: "/workflow" },
    input: nothing,
    output: workflow,
  },
  setWorkflow: {
    summary: "Replace all the ways between statuses",
    access: "settings",
    http: { method: "PUT", path: "/workflow" },
    input: z.strictObject({ transitions: z.array(wayBetween).max(10_000) }),
    output: workflow,
  },
  listMilestones: {
    summary: "Milestones with their progress, counted over the bugs that you may see",
    access: "anyone",
    http: { method: "GET", path: "/milestones" },
    input: z.strictObject({ product: z.string().optional(), ...pageRequest(1_000) }),
    output: listOf(optionView.extend({ openBugs: z.number(), closedBugs: z.number() })),
    errors: [404],
  },
});
