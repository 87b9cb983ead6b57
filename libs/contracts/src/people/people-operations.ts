import { z } from "zod";
import { operations } from "../operation.ts";
import { pastNames } from "../past-names.ts";
import { displayName, instant, listOf, nothing, pageRequest } from "../shapes.ts";
import { role, siteRights } from "./caller.ts";
import { directoryData, directoryPerson } from "./directory.ts";
import { preferences } from "./identity.ts";

export const login = z
  .string()
  .trim()
  .min(1)
  .max(254)
  .regex(/^[\p{L}\p{N}_][\p{L}\p{N}\p{M}_.@+'-]*$/u, { error: "loginForm" });
export const email = z
  .string()
  .trim()
  .max(254)
  .regex(/^[^\s\p{Cc}@<>,;:"()[\]\\]+@[^\s\p{Cc}@<>,;:"()[\]\\]+$/u, { error: "emailForm" });
export const password = z.string().min(8).max(1_000);

export const userView = directoryPerson.extend({
  role,
  administrator: z.boolean(),
  productRoles: z.record(z.string(), role).describe("By product key"),
  groups: z.array(z.string()),
  wasInvited: z.boolean().describe("Whether they were ever sent an invitation, which the state `invited` does not say"),
  createdAt: instant,
});
export type UserView = z.infer<typeof userView>;

const user = z.string().describe("A login, an e-mail address or an id");
const standing = {
  administrator: z.boolean().optional(),
  productRoles: z.record(z.string(), role).optional().describe("By product key; replaces all"),
};

/** A person as another tracker names them. Two with one login and different names are two people. */
const foreignPerson = z.object({ login: z.string(), name: z.string() });
export type ForeignPerson = z.infer<typeof foreignPerson>;

/** People and groups as an export holds them: by name, and without what signs anyone in. */
export const portablePeople = z.object({
  groups: z.array(
    z.object({
      ...{ name: displayName, description: z.string(), role, productRoles: z.record(z.string(), role) },
      ...{ rights: z.array(z.enum(siteRights)), componentProducts: z.array(z.string()) },
      pastNames,
    }),
  ),
  people: z.array(
    z.object({
      ...{ login, name: z.string(), email: email.nullable(), disabled: z.boolean(), role, administrator: z.boolean() },
      ...{ productRoles: z.record(z.string(), role), groups: z.array(z.string()), preferences: preferences.partial() },
      foreign: foreignPerson.optional(),
      pastNames,
    }),
  ),
});

export const peopleOperations = operations("auth", {
  exportPeople: {
    summary: "All people and groups, for an export",
    access: "internal",
    input: nothing,
    output: portablePeople,
  },
  importPeople: {
    summary: "Create those of an export's people and groups that are not there yet. Answers the people's ids, in order",
    access: "internal",
    input: portablePeople,
    output: z.object({ ids: z.array(z.string()), people: z.number(), groups: z.number() }),
    timeoutMs: 60_000,
  },
  createUser: {
    summary: "Create a person. Without a password they are invited by mail",
    access: "people",
    http: { method: "POST", path: "/users", status: 201 },
    input: z.strictObject({
      login,
      email,
      name: displayName.optional(),
      password: password.optional(),
      invite: z.boolean().default(true).describe("False for someone who will sign in through another system"),
      role: role.default("customer"),
      ...standing,
    }),
    output: userView,
    errors: [409],
  },
  listUsers: {
    summary: "List people, with their addresses and roles",
    access: "people",
    http: { method: "GET", path: "/users" },
    input: z.strictObject({ q: z.string().max(254).default(""), ...pageRequest(100) }),
    output: listOf(userView).extend({ total: z.number() }),
  },
  getUser: {
    summary: "Read a person",
    access: "people",
    http: { method: "GET", path: "/users/{user}" },
    input: z.strictObject({ user }),
    output: userView,
    errors: [404],
  },
  updateUser: {
    summary: "Change, disable or enable a person. An open invitation is sent again to a new address",
    access: "people",
    http: { method: "PATCH", path: "/users/{user}" },
    input: z.strictObject({
      user,
      login: login.optional(),
      email: email.optional(),
      name: displayName.optional(),
      password: password.optional(),
      role: role.optional(),
      disabled: z.boolean().optional(),
      ...standing,
    }),
    output: userView,
    errors: [404, 409],
  },
  inviteUser: {
    summary: "Mail a person a link with which they choose their password",
    access: "people",
    http: { method: "POST", path: "/users/{user}/invitation" },
    input: z.strictObject({ user, email: email.optional() }),
    output: userView,
    errors: [404, 409],
  },
  suggestPeople: {
    summary: "Find people by the start of their login or of a word in their name",
    access: "signedIn",
    http: { method: "GET", path: "/people" },
    input: z.strictObject({ q: z.string().max(254).default(""), ...pageRequest(10) }),
    output: listOf(z.object({ login: z.string(), name: z.string() })),
  },
  readDirectory: {
    summary: "The names of all people and groups",
    access: "internal",
    input: nothing,
    output: directoryData,
  },
  ensurePeople: {
    summary: "Find or create the people and groups that an import names. The ids answer in the same order",
    access: "internal",
    input: z.strictObject({
      people: z.array(foreignPerson),
      groups: z.array(z.string().min(1)),
      dryRun: z.boolean().default(false).describe("Answer the same, and keep nothing"),
    }),
    output: z.object({
      people: z.array(z.object({ id: z.string(), created: z.boolean() })),
      groups: z.array(z.object({ id: z.string(), created: z.boolean() })),
    }),
    timeoutMs: 60_000,
  },
});
