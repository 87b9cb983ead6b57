import { z } from "zod";
import { role } from "../people/caller.ts";

export const relations = ["reporter", "assignee", "qaContact", "cc"] as const;
export type Relation = (typeof relations)[number];

/**
 * What a rule can be about besides a field. `confirm` is the change of status that first confirms a bug,
 * `ownCc` adding or removing oneself, and `ownFlag` answering a flag that asks oneself.
 */
export const ruleActions = ["comment", "attachment", "confirm", "ownCc", "ownFlag"] as const;
export type RuleAction = (typeof ruleActions)[number];

/** The first rule whose conditions all hold decides. An empty condition always holds; a list needs one match. */
export const rule = z.object({
  id: z.string(),
  name: z.string(),
  effect: z.enum(["allow", "deny"]),
  /** Field ids and `ruleActions`. */
  fields: z.array(z.string()),
  /** Stored values as text; "" is the unset value. An item added to a list comes from "", and one removed goes to "". */
  from: z.array(z.string()),
  to: z.array(z.string()),
  products: z.array(z.string()),
  roles: z.array(role),
  groups: z.array(z.string()),
  relations: z.array(z.enum(relations)),
  /** Such as `*@example.com`. */
  emailPattern: z.string(),
});
export type Rule = z.infer<typeof rule>;
