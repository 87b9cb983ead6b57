import { z } from "zod";

/** From least to most. */
export const roles = ["guest", "customer", "developer", "manager"] as const;
export const role = z.enum(roles);
export type Role = z.infer<typeof role>;

/** Parts of an administrator's work that a group can be given. */
export const siteRights = ["settings", "people", "groups", "keywords"] as const;
export type SiteRight = (typeof siteRights)[number];

/** `relative` says "3 hours ago" in pages, and is `24h` elsewhere. */
export const timeFormats = ["relative", "24h", "12h", "iso"] as const;
export type TimeFormat = (typeof timeFormats)[number];

/** Who is calling, with all that their groups give them. It is the content of a caller token. */
export const caller = z.object({
  id: z.string().nullable().describe("Null for a visitor who has not signed in"),
  login: z.string(),
  name: z.string(),
  email: z.string().nullable(),
  administrator: z.boolean(),
  role,
  productRoles: z.record(z.string(), role).describe("By product id. The higher of this and `role` counts"),
  groups: z.array(z.string()),
  rights: z.array(z.enum(siteRights)),
  componentProducts: z.array(z.string()).describe("Ids of the products whose components they may edit"),
  timeZone: z.string(),
  timeFormat: z.enum(timeFormats),
  language: z.string().nullable(),
});
export type Caller = z.infer<typeof caller>;

export const visitor: Caller = {
  id: null,
  login: "",
  name: "",
  email: null,
  administrator: false,
  role: "guest",
  productRoles: {},
  groups: [],
  rights: [],
  componentProducts: [],
  timeZone: "UTC",
  timeFormat: "relative",
  language: null,
};
