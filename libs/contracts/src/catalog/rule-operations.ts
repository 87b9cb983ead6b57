import { z } from "zod";
import { bugReference, givenValue } from "../bugs/bug-operations.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { role } from "../people/caller.ts";
import { problemData } from "../problem.ts";
import { displayName, listOf, nothing, pageRequest } from "../shapes.ts";
import { relations, rule } from "./rule.ts";

/** A rule with names in place of ids. */
const ruleView = rule;
export type RuleView = z.infer<typeof ruleView>;

const names = z.array(z.string().max(limits.line)).max(limits.values);

const ruleInput = z.strictObject({
  name: displayName.describe("What a refusal quotes"),
  effect: rule.shape.effect,
  fields: names.optional().describe("Fields, or comment, attachment, confirm, ownCc and ownFlag"),
  from: names.optional().describe('Old values; "" is none'),
  to: names.optional().describe('New values; "" is none'),
  products: names.optional(),
  roles: z.array(role).optional(),
  groups: names.optional(),
  relations: z.array(z.enum(relations)).optional(),
  emailPattern: z
    .string()
    .trim()
    .max(254)
    .regex(/^[^*]*(\*[^*]*){0,4}$/, { error: "patternForm" })
    .optional(),
  position: z.number().int().min(0).optional().describe("Its place in the order, from 0. A new rule comes first"),
});
export type RuleInput = z.infer<typeof ruleInput>;

const explanation = z.object({
  allowed: z.boolean(),
  reason: z.enum(["rule", "refused", "unchanged", "hidden", "inactive"]),
  rules: z.array(z.object({ id: z.string(), name: z.string() })).describe("Those that decide"),
  problem: problemData.nullable().describe("What the person would be told"),
});
export type Explanation = z.infer<typeof explanation>;

export const ruleOperations = operations("bugs", {
  listRules: {
    summary: "The rules on who may change what, in the order in which they are tried",
    access: "administrator",
    http: { method: "GET", path: "/rules" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(ruleView),
  },
  createRule: {
    summary: "Add a rule",
    access: "administrator",
    http: { method: "POST", path: "/rules", status: 201 },
    input: ruleInput,
    output: ruleView,
  },
  updateRule: {
    summary: "Change or move a rule",
    access: "administrator",
    http: { method: "PATCH", path: "/rules/{id}" },
    input: ruleInput.partial().extend({ id: z.string() }),
    output: ruleView,
    errors: [404],
  },
  deleteRule: {
    summary: "Remove a rule",
    access: "administrator",
    http: { method: "DELETE", path: "/rules/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404],
  },
  explainChange: {
    summary: "Whether a person may make a change to a bug, and why. It changes nothing",
    access: "administrator",
    http: { method: "POST", path: "/rules/explain" },
    input: z.strictObject({
      person: z.string().trim().min(1),
      bug: bugReference,
      field: z.string().min(1).describe("A field, or comment or attachment"),
      to: givenValue.optional().describe("Left out, the question is whether they may change it at all"),
    }),
    output: explanation,
    errors: [404],
  },
  isGroupInUse: {
    summary: "Whether a product, bug or rule names a group",
    access: "internal",
    input: z.strictObject({ group: z.string() }),
    output: z.object({ inUse: z.boolean() }),
    timeoutMs: 60_000,
  },
});
