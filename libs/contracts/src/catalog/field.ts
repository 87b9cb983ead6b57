import { z } from "zod";
import { pastNames } from "../past-names.ts";

export const customFieldTypes = [
  "text",
  "longText",
  "number",
  "date",
  "dateTime",
  "boolean",
  "choice",
  "multiChoice",
  "person",
  "bug",
  "url",
] as const;

const fieldType = z.enum([...customFieldTypes, "product", "people", "groups", "bugs", "urls", "flags"]);
export type FieldType = z.infer<typeof fieldType>;

export const field = z.object({
  /** A built-in field's id is its name, and its property in a bug. A custom field's value is `fields[id]`. */
  id: z.string(),
  name: z.string(),
  formerNames: z.array(z.string()),
  /** Former names that another has been given since. */
  pastNames,
  /** Null for a built-in field that has its label from the messages, as `field.<name>`. */
  label: z.string().nullable(),
  type: fieldType,
  custom: z.boolean(),
  /** Lacewing sets it; nobody edits it. */
  computed: z.boolean(),
  /** Each product has options of its own. */
  perProduct: z.boolean(),
  required: z.boolean(),
  /** Ids of the products that have it, or null for all. */
  products: z.array(z.string()).nullable(),
  /** It applies only while another field holds one of these stored values. */
  shownWhen: z.object({ field: z.string(), values: z.array(z.string()) }).nullable(),
  retired: z.boolean(),
  order: z.number(),
  /** The extension that brought it, or "" once that is gone. */
  extension: z.string().optional(),
});
export type Field = z.infer<typeof field>;

const listTypes: FieldType[] = ["multiChoice", "people", "groups", "bugs", "urls", "flags"];

export function holdsList(candidate: Field): boolean {
  return listTypes.includes(candidate.type);
}

/** The options of a `flags` field are the kinds of flag. */
export function hasOptions(candidate: Field): boolean {
  return candidate.type === "choice" || candidate.type === "multiChoice" || candidate.type === "flags";
}

/** Where the field's value is in a stored bug. */
export function pathOf(candidate: Field): string {
  return candidate.custom ? `fields.${candidate.id}` : candidate.id;
}

const declared: [name: string, type: FieldType, traits?: Partial<Field>][] = [
  ["product", "product", { required: true }],
  ["summary", "text", { required: true }],
  ["status", "choice", { required: true }],
  ["resolution", "choice"],
  ["duplicateOf", "bug"],
  ["assignee", "person"],
  ["priority", "choice"],
  ["severity", "choice"],
  ["component", "choice", { perProduct: true, required: true }],
  ["version", "choice", { perProduct: true }],
  ["milestone", "choice", { perProduct: true }],
  ["keywords", "multiChoice"],
  ["qaContact", "person"],
  ["cc", "people"],
  ["platform", "choice"],
  ["os", "choice"],
  ["dependsOn", "bugs"],
  ["blocks", "bugs"],
  ["related", "bugs"],
  ["seeAlso", "urls"],
  ["flags", "flags"],
  ["url", "url"],
  ["whiteboard", "text"],
  ["alias", "text"],
  ["deadline", "date"],
  ["estimatedHours", "number"],
  ["spentHours", "number"],
  ["private", "boolean"],
  ["groups", "groups"],
  ["reporter", "person", { computed: true }],
  ["votes", "number", { computed: true }],
  ["createdAt", "dateTime", { computed: true }],
  ["updatedAt", "dateTime", { computed: true }],
  ["closedAt", "dateTime", { computed: true }],
];

export const fieldDefaults = {
  formerNames: [],
  label: null,
  custom: false,
  computed: false,
  perProduct: false,
  required: false,
  products: null,
  shownWhen: null,
  retired: false,
} satisfies Partial<Field>;

export const builtInFields: Field[] = declared.map(([name, type, traits], order) => ({
  ...fieldDefaults,
  id: name,
  name,
  type,
  order,
  ...traits,
}));
