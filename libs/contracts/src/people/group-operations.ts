import { z } from "zod";
import { configurationChange } from "../event.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { displayName, instant, listOf, nothing, pageRequest } from "../shapes.ts";
import { role, siteRights } from "./caller.ts";

const grants = z.object({
  description: z.string().trim().max(limits.line),
  role: role.describe("The least site-wide role of its members"),
  productRoles: z.record(z.string(), role).describe("By product key"),
  rights: z.array(z.enum(siteRights)),
  componentProducts: z.array(z.string()).describe("Keys of the products whose components its members may edit"),
});

const groupView = grants.extend({ id: z.string(), name: z.string(), memberCount: z.number() });
export type GroupView = z.infer<typeof groupView>;

const group = z.string().describe("Its name or id");
const membership = z.strictObject({ group, user: z.string().trim().min(1).describe("A login, an address or an id") });

const auditEntry = configurationChange.extend({
  event: z.string().describe("The id of the event that it was made from"),
  at: instant,
  kind: z.string().describe("What it is about, such as person, session or product"),
  actor: z.string().nullable().describe("A login, or null for Lacewing itself"),
});

export const groupOperations = operations("auth", {
  listGroups: {
    summary: "List the groups",
    access: "groups",
    http: { method: "GET", path: "/groups" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(groupView),
  },
  getGroup: {
    summary: "Read a group",
    access: "groups",
    http: { method: "GET", path: "/groups/{group}" },
    input: z.strictObject({ group }),
    output: groupView,
    errors: [404],
  },
  createGroup: {
    summary: "Create a group. Unless you are an administrator, you become its first member",
    access: "groups",
    http: { method: "POST", path: "/groups", status: 201 },
    input: z.strictObject({ name: displayName, ...grants.partial().shape }),
    output: groupView,
    errors: [409],
  },
  updateGroup: {
    summary: "Rename a group, or change what it gives its members",
    access: "groups",
    http: { method: "PATCH", path: "/groups/{group}" },
    input: z.strictObject({ group, name: displayName.optional(), ...grants.partial().shape }),
    output: groupView,
    errors: [404, 409],
  },
  deleteGroup: {
    summary: "Delete a group that no product, bug or rule names",
    access: "groups",
    http: { method: "DELETE", path: "/groups/{group}" },
    input: z.strictObject({ group }),
    output: nothing,
    errors: [404, 409],
    timeoutMs: 60_000,
  },
  listMembers: {
    summary: "List a group's members",
    access: "groups",
    http: { method: "GET", path: "/groups/{group}/members" },
    input: z.strictObject({ group, ...pageRequest(1_000) }),
    output: listOf(z.object({ id: z.string(), login: z.string(), name: z.string() })),
    errors: [404],
  },
  addMember: {
    summary: "Put a person into a group",
    access: "groups",
    http: { method: "PUT", path: "/groups/{group}/members/{user}" },
    input: membership,
    output: nothing,
    errors: [404],
  },
  removeMember: {
    summary: "Take a person out of a group",
    access: "groups",
    http: { method: "DELETE", path: "/groups/{group}/members/{user}" },
    input: membership,
    output: nothing,
    errors: [404],
  },
  listAudit: {
    summary: "Every change to accounts and configuration, and every sign-in and sign-out, newest first",
    access: "administrator",
    http: { method: "GET", path: "/audit" },
    input: z.strictObject({
      actor: z.string().optional().describe("A login or an address"),
      kind: z.string().optional(),
      ...pageRequest(100),
    }),
    output: listOf(auditEntry),
    errors: [404],
  },
});
