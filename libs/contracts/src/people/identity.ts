import { z } from "zod";
import { instant } from "../shapes.ts";
import { caller } from "./caller.ts";

export const passwordAttempt = z
  .strictObject({
    login: z.string().max(254).optional().describe("A login or an e-mail address"),
    email: z.string().max(254).optional().describe("Another name for `login`"),
    password: z.string().max(1_000),
  })
  .refine((given) => given.login || given.email, { path: ["login"], error: "required" });

export const session = z.object({
  token: z.string(),
  expiresAt: instant,
  mustChangePassword: z.literal(true).optional().describe("Set when the session can only call `POST /me/password`"),
});

export const identity = z.object({
  /** The signed caller token, to send with each call. */
  token: z.string(),
  caller,
  /** Until when the token may be used, in milliseconds since 1970. */
  freshUntil: z.number(),
});
export type Identity = z.infer<typeof identity>;

export const themes = ["system", "light", "dark"] as const;
export const preferences = caller
  .pick({ timeZone: true, timeFormat: true, language: true })
  .extend({ theme: z.enum(themes), skin: z.string() });
export type Preferences = z.infer<typeof preferences>;

/** What a credential is held to: changing nothing, or doing nothing but choose a new password. */
const restriction = z.enum(["readOnly", "newPassword"]);
export type Restriction = z.infer<typeof restriction>;

export const signedIn = identity.extend({
  preferences,
  /** `request` is an address, a header or the like, which a browser sends whichever site makes it ask. */
  proof: z.enum(["session", "bearer", "accessKey", "request"]),
  restriction: restriction.optional(),
});
export type SignedIn = z.infer<typeof signedIn>;

/** How secrets begin, which tells people, and scanners for leaked secrets, what they are. */
export const secretPrefixes = { session: "lws_", key: "lwk_", accessKey: "lwa_", link: "lwl_" };

/** The paths for which a single-access key can be made: reports and feeds, never a page with navigation. */
export const singleAccessPaths = [
  /^(\/api\/v1)?\/reports\/(?!saved\b)[\w-]+(\/csv)?$/,
  /^\/api\/v1\/products\/[^/]+\/release-notes$/,
  /^\/bugs$/,
];
