import { z } from "zod";
import { type Field, holdsList } from "../catalog/field.ts";
import { instant } from "../shapes.ts";

export const flag = z.object({
  /** An option of the field `flags`. */
  type: z.string(),
  status: z.enum(["?", "+", "-"]),
  setter: z.string().nullable(),
  requestee: z.string().nullable(),
});
export type Flag = z.infer<typeof flag>;

/** Options, people, groups and products are ids; bugs are numbers; dates are ISO 8601 text. */
const storedValue = z.union([
  z.string(),
  z.number(),
  z.boolean(),
  z.null(),
  z.array(z.union([z.string(), z.number(), flag])),
]);
export type StoredValue = z.infer<typeof storedValue>;
export type StoredItem = string | number | Flag;

const id = z.string();

/** An edit that took a revision although only some of the bug's readers can see it. */
const unseenEdit = z.object({
  revision: z.number(),
  /** It changed links to these bugs, and shows to whoever sees one of them. */
  bugs: z.array(z.number()),
  /** It changed a private comment or attachment by this person, and shows to whoever sees that. */
  author: id.nullable(),
});
export type UnseenEdit = z.infer<typeof unseenEdit>;

/** A bug as it is stored and as events carry it. An unset value is null, or an empty list; never "". */
export const bugRecord = z.object({
  id: z.number(),
  key: z.string(),
  /** Keys from before a move, oldest first. They still find it. */
  formerKeys: z.array(z.string()),
  /** Counts its edits, but for new private comments and attachments. Readers get `revisionFor` in its place. */
  revision: z.number(),
  /** Oldest first. Left out when there are none, and in events. */
  unseenEdits: z.array(unseenEdit).optional(),
  product: id,
  summary: z.string(),
  status: id,
  resolution: id.nullable(),
  duplicateOf: z.number().nullable(),
  assignee: id.nullable(),
  priority: id.nullable(),
  severity: id.nullable(),
  component: id,
  version: id.nullable(),
  milestone: id.nullable(),
  keywords: z.array(id),
  qaContact: id.nullable(),
  cc: z.array(id),
  platform: id.nullable(),
  os: id.nullable(),
  dependsOn: z.array(z.number()),
  blocks: z.array(z.number()),
  related: z.array(z.number()),
  seeAlso: z.array(z.string()),
  flags: z.array(flag),
  url: z.string().nullable(),
  whiteboard: z.string().nullable(),
  alias: z.string().nullable(),
  deadline: z.string().nullable(),
  estimatedHours: z.number().nullable(),
  spentHours: z.number().nullable(),
  private: z.boolean(),
  /** Only members of all of these see it, besides the people on it. */
  groups: z.array(id),
  /** Whether being its reporter, or on its CC, opens a private or restricted bug. Only an import turns them off. */
  reporterAccess: z.boolean(),
  ccAccess: z.boolean(),
  reporter: id,
  votes: z.number(),
  /** Whether it was ever in an open status other than the unconfirmed one. */
  everConfirmed: z.boolean(),
  /** Comments after the description, and attachments, that are not private. */
  commentCount: z.number(),
  attachmentCount: z.number(),
  createdAt: instant,
  updatedAt: instant,
  closedAt: instant.nullable(),
  /** Each time that it was closed and then reopened. Left out when it never was. */
  reopenings: z.array(z.object({ closedAt: instant, reopenedAt: instant })).optional(),
  /** Custom fields, by id. An unset one is left out. */
  fields: z.record(z.string(), storedValue),
});
export type BugRecord = z.infer<typeof bugRecord>;

export type FieldProperty = Exclude<keyof BugRecord, "fields" | "reopenings" | "unseenEdits">;

/** A field's old and new value. For a list, `from` is what was removed and `to` what was added. */
export const storedChange = z.object({ field: z.string(), from: storedValue, to: storedValue });
export type StoredChange = z.infer<typeof storedChange>;

export function readField(bug: BugRecord, field: Field): StoredValue {
  const value = field.custom ? bug.fields[field.id] : bug[field.id as FieldProperty];
  return value ?? (holdsList(field) ? [] : null);
}

export function withField(bug: BugRecord, field: Field, value: StoredValue): BugRecord {
  if (!field.custom) return { ...bug, [field.id]: value };
  const { [field.id]: _, ...others } = bug.fields;
  return { ...bug, fields: isUnset(value) ? others : { ...others, [field.id]: value } };
}

export function isUnset(value: unknown): boolean {
  return value === null || value === undefined || value === "" || (Array.isArray(value) && value.length === 0);
}

/** A value's items: none, itself, or those of a list. */
export function itemsOf(value: StoredValue): (StoredItem | boolean)[] {
  if (value === null) return [];
  return Array.isArray(value) ? value : [value];
}

/** The numbers of the bugs that these values of a field refer to. */
export function bugsIn(field: Field | undefined, ...values: StoredValue[]): number[] {
  if (field?.type !== "bug" && field?.type !== "bugs") return [];
  return values.flatMap(itemsOf).filter((item) => typeof item === "number");
}

/**
 * Whether a field that is shown only for some values of another applies to this bug. The bug must have that other too,
 * and so on up the chain.
 */
export function applies(field: Field, bug: BugRecord, fieldById: (id: string) => Field | undefined): boolean {
  const passed: Field[] = [];
  let link = field;
  while (link.shownWhen) {
    const { field: id, values } = link.shownWhen;
    const other = fieldById(id);
    if (!other) return true;
    // A moved bug keeps the values of its former product's fields, and whether this one shows would give them away.
    if (other.retired || other.products?.includes(bug.product) === false || passed.includes(other)) return false;
    const held = readField(bug, other);
    const value = other.type === "boolean" ? (held ?? false) : held;
    if (!itemsOf(value).some((item) => values.includes(String(item)))) return false;
    passed.push(other);
    link = other;
  }
  return true;
}

type Essentials = "id" | "key" | "product" | "summary" | "status" | "component" | "reporter" | "createdAt";

/** A bug with nothing set but what is given. */
export function newBugRecord(given: Pick<BugRecord, Essentials> & Partial<BugRecord>): BugRecord {
  return {
    formerKeys: [],
    revision: 1,
    resolution: null,
    duplicateOf: null,
    assignee: null,
    priority: null,
    severity: null,
    version: null,
    milestone: null,
    keywords: [],
    qaContact: null,
    cc: [],
    platform: null,
    os: null,
    dependsOn: [],
    blocks: [],
    related: [],
    seeAlso: [],
    flags: [],
    url: null,
    whiteboard: null,
    alias: null,
    deadline: null,
    estimatedHours: null,
    spentHours: null,
    private: false,
    groups: [],
    reporterAccess: true,
    ccAccess: true,
    votes: 0,
    everConfirmed: false,
    commentCount: 0,
    attachmentCount: 0,
    updatedAt: given.createdAt,
    closedAt: null,
    fields: {},
    ...given,
  };
}
