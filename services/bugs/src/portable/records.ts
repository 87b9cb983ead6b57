import {
  bugRecord,
  catalogData,
  type Directory,
  flag,
  instant,
  portablePeople,
  rule,
  storedChange,
  storingServices,
  textFormat,
} from "@lacewing/contracts";
import { z } from "zod";

export const FORMAT = 1;
/** These belong to bugs, and are exported as they are stored, in the order of their ids. */
export const asStored = ["votes", "commentVersions", "origins"] as const;

const entry = z.object({
  ...{ _id: z.string(), bug: z.number(), sequence: z.number(), revision: z.number(), author: z.string(), at: instant },
  ...{
    changes: z.array(storedChange),
    attachment: z.number().nullable(),
    private: z.boolean(),
    imported: z.literal(true).optional(),
  },
  comment: z
    .object({
      number: z.number().nullable(),
      text: z.string(),
      format: textFormat,
      private: z.boolean(),
      editedAt: instant.nullable(),
    })
    .nullable(),
});

const attachment = z.object({
  ...{
    _id: z.number(),
    bug: z.number(),
    filename: z.string(),
    description: z.string(),
    contentType: z.string(),
    size: z.number(),
  },
  ...{
    patch: z.boolean(),
    obsolete: z.boolean(),
    private: z.boolean(),
    flags: z.array(flag),
    author: z.string(),
    createdAt: instant,
  },
  hasContent: z.boolean(),
});

/** One line of an export. Parsing a record also puts its properties in a fixed order. */
export const portableRecord = z.discriminatedUnion("type", [
  z.object({ type: z.literal("lacewing"), format: z.number(), bugs: z.number() }),
  z.object({ type: z.literal("people"), ...portablePeople.shape }),
  z.object({ type: z.literal("catalog"), ...catalogData.shape, rules: z.array(rule) }),
  z.object({ type: z.literal("content"), attachment: z.number(), base64: z.string() }),
  z.object({
    type: z.literal("bug"),
    bug: bugRecord,
    tally: z.object({ entries: z.number(), comments: z.number(), attachments: z.number() }),
    history: z.array(entry),
    attachments: z.array(attachment),
  }),
  z.object({
    type: z.literal("record"),
    service: z.enum(storingServices),
    collection: z.string(),
    data: z.record(z.string(), z.unknown()),
  }),
  z.object({ type: z.literal("end") }),
]);
export type PortableRecord = z.infer<typeof portableRecord>;

/** People and groups have other ids on another site, so a line names them: `{"$person": "sam"}`. */
export function toLine(record: PortableRecord, directory: Directory): string {
  return `${JSON.stringify(portableRecord.parse(record), (_name, value: unknown) => {
    if (typeof value !== "string" || value.length !== 24) return value;
    const [person, group] = [directory.person(value), directory.group(value)];
    return person ? { $person: person.login } : group ? { $group: group.name } : value;
  })}\n`;
}

export function withIds(value: unknown, idOf: (kind: "$person" | "$group", name: string) => string): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map((item) => withIds(item, idOf));
  const entries = Object.entries(value);
  const [kind, name] = entries[0] ?? [];
  if (kind === "$person" || kind === "$group") return idOf(kind, String(name));
  return Object.fromEntries(entries.map(([key, item]) => [key, withIds(item, idOf)]));
}
