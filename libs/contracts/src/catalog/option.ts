import { z } from "zod";
import { pastNames } from "../past-names.ts";

/** One value of a field with options: a status, a component, a keyword, a custom field's choice. */
export const option = z.object({
  id: z.string(),
  field: z.string(),
  /** The product's id, for a component, version or milestone. */
  product: z.string().nullable(),
  name: z.string(),
  /** Names from before a rename or a merge. They still find it. */
  formerNames: z.array(z.string()),
  /** Former names that another has been given since. */
  pastNames,
  description: z.string(),
  order: z.number(),
  /** What a new bug gets when it names none. */
  isDefault: z.boolean(),
  /** Bugs that have it keep it; no other can get it. */
  retired: z.boolean(),
  /** It was deleted, or merged into another, and exists for the history alone. */
  gone: z.boolean().optional(),
  mergedInto: z.string().optional(),

  // Statuses
  open: z.boolean().optional(),
  readOnly: z.boolean().optional(),
  transitions: z.array(z.object({ to: z.string(), needsComment: z.boolean() })).optional(),

  // Components
  defaultAssignee: z.string().nullable().optional(),
  defaultQaContact: z.string().nullable().optional(),
  defaultCc: z.array(z.string()).optional(),
  /** Those of its default people who named themselves. They are put only on bugs that they would see anyway. */
  selfNamed: z.array(z.string()).optional(),

  // Milestones, as YYYY-MM-DD
  date: z.string().nullable().optional(),
});
export type Option = z.infer<typeof option>;

/** Ids of the shipped options that mean something to Lacewing, whatever a site calls them. */
export const wellKnown = {
  unconfirmed: "status-unconfirmed",
  confirmed: "status-confirmed",
  inProgress: "status-in_progress",
  resolved: "status-resolved",
  verified: "status-verified",
  fixed: "resolution-fixed",
  duplicate: "resolution-duplicate",
  needinfo: "flags-needinfo",
} as const;
