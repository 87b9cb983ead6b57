import { z } from "zod";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";
import { displayName, instant, listOf, nothing, pageRequest } from "../shapes.ts";
import { passwordAttempt, session, signedIn } from "./identity.ts";
import { email, password } from "./people-operations.ts";

export const logLevels = ["debug", "info", "warn", "error", "silent"] as const;
export type LogLevel = (typeof logLevels)[number];

/** What the gateway tells the sign-in chain of a request. */
const requestFacts = z.object({
  method: z.string(),
  /** Within the site, with its query and without a single-access key. */
  path: z.string(),
  /** By lower-case name. */
  headers: z.record(z.string(), z.string()),
  /** The client's. Forwarding headers count only when a trusted proxy sent them. */
  address: z.string(),
  fromTrustedProxy: z.boolean(),
});
export type RequestFacts = z.infer<typeof requestFacts>;

/** What a gateway has to know of the chain: what to offer, and which requests are worth asking about. */
const signInWays = z.object({
  password: z.boolean(),
  temporaryPassword: z.boolean(),
  registration: z.boolean(),
  providers: z.array(z.object({ name: z.string(), label: z.string() })),
  /** What handlers read of a request that has no credentials. `anything` is set when one does not say. */
  watched: z.object({ anything: z.boolean(), address: z.boolean(), headers: z.array(z.string()) }),
});
export type SignInWays = z.infer<typeof signInWays>;

const logger = z.object({
  name: z.string(),
  level: z.enum(logLevels),
  changed: z.boolean().describe("Whether an administrator has set it, which wins over the settings"),
});

const mailedSecret = z.object({
  secret: z.string(),
  minutes: z.number(),
  login: z.string(),
  name: z.string(),
  email,
  language: z.string().nullable().describe("The recipient's own, or else the site's default"),
});
const descriptionMessage = z
  .object({ key: z.string(), values: z.record(z.string(), z.union([z.string(), z.number()])).optional() })
  .describe("For a shipped handler, the message that says `description` in each language");
export type DescriptionMessage = z.infer<typeof descriptionMessage>;

const handlerName = z.string().max(40);
/** Each handler may take its time. */
const CHAIN_MS = 60_000;

export const signInOperations = operations("auth", {
  readSignInWays: {
    summary: "The ways to sign in that the chain offers",
    access: "internal",
    input: nothing,
    output: signInWays,
  },
  recognise: {
    summary: "Have the chain say who makes a request that has no session",
    access: "internal",
    input: z.strictObject({ request: requestFacts, bearer: z.string().optional(), accessKey: z.string().optional() }),
    output: z.object({
      identity: signedIn.nullable(),
      failures: z.array(problemData),
      /** Whether the same credentials, address and watched headers would get the same answer. */
      reusable: z.boolean(),
    }),
    timeoutMs: CHAIN_MS,
  },
  signInFrom: {
    summary: "`signIn`, with the request that the gateway saw",
    access: "internal",
    input: passwordAttempt.safeExtend({ request: requestFacts }),
    output: session,
    errors: [401, 429],
    timeoutMs: CHAIN_MS,
  },
  beginProviderSignIn: {
    summary: "Where to send a browser to sign in, and what it must bring back",
    access: "internal",
    input: z.strictObject({ provider: handlerName }),
    output: z.object({ url: z.string(), state: z.string(), memo: z.string() }),
    errors: [401, 404],
    timeoutMs: CHAIN_MS,
  },
  finishProviderSignIn: {
    summary: "Start a session for a browser that has come back from a provider",
    access: "internal",
    input: z.strictObject({ request: requestFacts, provider: handlerName, memo: z.string().max(1_000) }),
    output: session,
    errors: [401],
    timeoutMs: CHAIN_MS,
  },
  endProviderSessions: {
    summary: "End the sessions that a provider's logout token names",
    access: "internal",
    input: z.strictObject({ provider: handlerName, token: z.string().max(20_000) }),
    output: nothing,
    errors: [400, 404],
  },
  listSessions: {
    summary: "List your sessions",
    access: "signedIn",
    http: { method: "GET", path: "/sessions" },
    input: z.strictObject(pageRequest(100)),
    output: listOf(
      z.object({
        id: z.string(),
        address: z.string(),
        userAgent: z.string(),
        handler: z.string().nullable().describe("Null when a link or a new password began it"),
        createdAt: instant,
        expiresAt: instant.nullable(),
        current: z.boolean(),
      }),
    ),
  },
  revokeSession: {
    summary: "End one of your sessions",
    access: "signedIn",
    http: { method: "DELETE", path: "/sessions/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404],
  },
  requestTemporaryPassword: {
    summary:
      "Have a temporary password mailed, or an open invitation again. The answer is the same whether or not there is such an account",
    access: "anyone",
    http: { method: "POST", path: "/temporary-passwords" },
    input: z.strictObject({ login: z.string().trim().min(1).max(254).describe("A login or an e-mail address") }),
    output: nothing,
    errors: [404, 429],
    usesLanguage: true,
  },
  issueTemporaryPassword: {
    summary: "A temporary password, made as its mail is sent so that no event or queue holds it",
    access: "internal",
    input: z.strictObject({ person: z.string() }),
    output: mailedSecret,
    errors: [404],
  },
  register: {
    summary: "Have a link mailed that creates an account. The answer is the same when the address has one already",
    access: "anyone",
    http: { method: "POST", path: "/registrations" },
    input: z.strictObject({ email }),
    output: nothing,
    errors: [404, 429],
    usesLanguage: true,
  },
  issueRegistrationCode: {
    summary: "The code that confirms an address, made as its mail is sent so that no event or queue holds it",
    access: "internal",
    input: z.strictObject({ registration: z.string() }),
    output: mailedSecret,
    errors: [404],
  },
  confirmRegistration: {
    summary: "Create your account, with the code that was mailed. Its login is the address",
    access: "anyone",
    http: { method: "POST", path: "/registrations/confirm", status: 201 },
    input: z.strictObject({ code: z.string(), name: displayName.optional(), password }),
    output: session,
    errors: [404],
  },
  issueRecoveryLink: {
    summary: "A link that lets a locked-out administrator in again. Without a name, it is for the first of them",
    access: "internal",
    input: z.strictObject({ user: z.string().optional() }),
    output: z.object({ url: z.string(), login: z.string(), minutes: z.number() }),
    errors: [404],
  },
  recoverAdministrator: {
    summary: "Enable an administrator and set their password, with the code from `lacewing reset-admin`",
    access: "anyone",
    http: { method: "POST", path: "/recovery", status: 201 },
    input: z.strictObject({ code: z.string(), password }),
    output: session,
    errors: [404],
  },
  getSignInChain: {
    summary: "The sign-in handlers in their order, without their parameters, and the loggers",
    access: "administrator",
    http: { method: "GET", path: "/sign-in-chain" },
    input: nothing,
    output: z.object({
      handlers: z.array(
        z.object({
          name: z.string(),
          description: z.string(),
          descriptionMessage: descriptionMessage.optional(),
          createsAccountsAs: z.string().nullable().describe("The role of the accounts that it creates"),
          groups: z.record(z.string(), z.array(z.string())).describe("Our groups, by outside group"),
        }),
      ),
      loggers: z.array(logger),
      selfRegistration: z.boolean(),
      sessionDays: z.number(),
    }),
  },
  setLogLevel: {
    summary: "Change a logger's level on every instance of auth. Null goes back to the settings",
    access: "administrator",
    http: { method: "PUT", path: "/loggers/{name}" },
    input: z.strictObject({ name: z.string(), level: z.enum(logLevels).nullable() }),
    output: logger,
    errors: [404],
  },
  untieUser: {
    summary: "Forget which outside accounts a person is tied to, so that their next sign-in ties them anew",
    access: "administrator",
    http: { method: "DELETE", path: "/users/{user}/ties" },
    input: z.strictObject({ user: z.string() }),
    output: nothing,
    errors: [404],
  },
});
