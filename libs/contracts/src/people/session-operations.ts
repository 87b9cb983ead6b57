import { z } from "zod";
import { operations } from "../operation.ts";
import { displayName, instant, listOf, nothing, pageRequest } from "../shapes.ts";
import { identity, passwordAttempt, preferences, session, signedIn } from "./identity.ts";
import { email, login, password, userView } from "./people-operations.ts";
import { preferenceChoices } from "./preference-defaults.ts";
import { signInOperations } from "./sign-in-operations.ts";

export * from "./identity.ts";
export * from "./sign-in-operations.ts";

const profile = userView.extend({
  preferences: preferences.describe("As they apply"),
  chosen: preferences.partial().describe("Those that you have chosen. The rest follow the site's defaults"),
  locked: z.array(z.string()).describe("Those that the site decides for everyone"),
  hasPassword: z.boolean().describe("False for someone who only signs in through another system"),
});
const apiKey = z.object({
  id: z.string(),
  name: z.string(),
  readOnly: z.boolean(),
  opens: z.string().nullable().describe("The one address that a single-access key opens"),
  createdAt: instant,
  expiresAt: instant.nullable(),
});

const accountOperations = operations("auth", {
  signIn: {
    summary: "Sign in with a password",
    access: "anyone",
    http: { method: "POST", path: "/sessions", status: 201 },
    input: passwordAttempt,
    output: session,
    errors: [401, 429],
  },
  signOut: {
    summary: "End the session that makes this call",
    access: "signedIn",
    http: { method: "DELETE", path: "/sessions/current" },
    input: nothing,
    output: z.object({ next: z.string().optional().describe("Where a browser signs out of Keycloak too") }),
  },
  createAdministrator: {
    summary: "Create the first account, with the code from the set-up link",
    access: "anyone",
    http: { method: "POST", path: "/setup", status: 201 },
    input: z.strictObject({ code: z.string(), login, email, name: displayName.optional(), password }),
    output: session,
    errors: [404],
  },
  acceptInvitation: {
    summary: "Choose a password, with the code from an invitation",
    access: "anyone",
    http: { method: "POST", path: "/invitations", status: 201 },
    input: z.strictObject({ code: z.string(), password }),
    output: session,
    errors: [404],
  },
  checkLink: {
    summary: "Whether the code of a link still works, and for whom",
    access: "internal",
    input: z.strictObject({ code: z.string(), purpose: z.enum(["setup", "invitation", "registration", "recovery"]) }),
    output: z.object({ login: z.string().nullable() }),
    errors: [404],
  },
  getProfile: {
    summary: "Read your own account",
    access: "signedIn",
    http: { method: "GET", path: "/me" },
    input: nothing,
    output: profile,
  },
  updateProfile: {
    summary: "Change your own name and preferences. Null goes back to the site's default",
    access: "signedIn",
    http: { method: "PATCH", path: "/me" },
    input: z.strictObject({ name: displayName.optional(), ...preferenceChoices.shape }),
    output: profile,
    errors: [403],
  },
  changePassword: {
    summary: "Change your password. All your sessions end, and a new one starts",
    access: "signedIn",
    http: { method: "POST", path: "/me/password" },
    input: z.strictObject({
      currentPassword: z.string().max(1_000).optional().describe("Not needed after a temporary password"),
      password,
    }),
    output: session,
    errors: [403, 429],
  },
  createKey: {
    summary: "Create an API key, or with `opens` a single-access key. It is shown this once",
    access: "signedIn",
    http: { method: "POST", path: "/keys", status: 201 },
    input: z.strictObject({
      name: displayName,
      readOnly: z.boolean().default(false),
      expiresAt: z.iso.datetime({ offset: true, error: "instantForm" }).optional(),
      opens: z.string().trim().max(8_000).optional().describe("The address of a report, with its query"),
    }),
    output: apiKey.extend({ key: z.string(), url: z.string().nullable().describe("`opens`, with the key in it") }),
  },
  listKeys: {
    summary: "List your API keys",
    access: "signedIn",
    http: { method: "GET", path: "/keys" },
    input: z.strictObject(pageRequest(100)),
    output: listOf(apiKey),
  },
  revokeKey: {
    summary: "Revoke one of your API keys",
    access: "signedIn",
    http: { method: "DELETE", path: "/keys/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404],
  },
  identify: {
    summary: "Exchange a session token for a caller token",
    access: "internal",
    input: z.strictObject({ secret: z.string() }),
    output: signedIn,
    errors: [401],
  },
  actFor: {
    summary: "A caller token for work done for a person who is not calling. Only active people have one",
    access: "internal",
    input: z.strictObject({ person: z.string() }),
    output: identity,
    errors: [404],
  },
  actAsOperator: {
    summary: "A caller token for the `lacewing` command: an administrator and manager who is in every group",
    access: "internal",
    input: nothing,
    output: identity,
  },
  readVerificationKey: {
    summary: "The public key that caller tokens are checked with, as PEM",
    access: "internal",
    input: nothing,
    output: z.object({ publicKey: z.string() }),
  },
  issueSetupLink: {
    summary: "A new link that creates the first account, or null when there is one",
    access: "internal",
    input: nothing,
    output: z.object({ url: z.string().nullable() }),
  },
  issueInvitationLink: {
    summary: "A link for an invitation mail, made as the mail is sent so that no event or queue holds it",
    access: "internal",
    input: z.strictObject({ person: z.string() }),
    output: z.object({ url: z.string(), days: z.number(), language: z.string().nullable() }),
    errors: [404],
  },
});

export const sessionOperations = { ...accountOperations, ...signInOperations };
