import { z } from "zod";
import { operations } from "../operation.ts";
import { nothing } from "../shapes.ts";

export const mailRelations = [
  "assignee",
  "reporter",
  "qaContact",
  "cc",
  "watcher",
  "mentioned",
  "asked",
  "removed",
] as const;
export type MailRelation = (typeof mailRelations)[number];

/** `status` covers the resolution too, `people` the assignee and QA contact, and `other` every remaining field. */
export const changeKinds = ["created", "status", "people", "comment", "attachment", "cc", "other"] as const;
export type ChangeKind = (typeof changeKinds)[number];

const kinds = z.array(z.enum(changeKinds)).max(100);

export const mailPreferences = z.object({
  wanted: z
    .record(z.enum(mailRelations), kinds)
    .describe("For each relation to a bug, the kinds of change that send mail"),
  ownChanges: z.boolean(),
  digest: z.boolean().describe("One mail a day in place of one for each change"),
  digestHour: z.number().int().min(0).max(23),
  timeZone: z.string().describe("Of `digestHour`: the one in your preferences"),
});
export type MailPreferences = z.infer<typeof mailPreferences>;

export const usualMailPreferences: MailPreferences = {
  wanted: Object.fromEntries(
    mailRelations.map((relation) => [relation, [...changeKinds]]),
  ) as MailPreferences["wanted"],
  ownChanges: false,
  digest: false,
  digestHour: 8,
  timeZone: "UTC",
};

export const preferenceOperations = operations("notifications", {
  getMailPreferences: {
    summary: "Which changes send you mail",
    access: "signedIn",
    http: { method: "GET", path: "/me/mail" },
    input: nothing,
    output: mailPreferences.extend({
      locked: z.literal(true).optional().describe("Set when the site decides for everyone"),
    }),
  },
  updateMailPreferences: {
    summary: "Choose which changes send you mail. Turning the digest off sends what it has gathered",
    access: "signedIn",
    http: { method: "PATCH", path: "/me/mail" },
    input: z
      .strictObject({
        ...mailPreferences.omit({ timeZone: true }).shape,
        wanted: z.partialRecord(z.enum(mailRelations), kinds),
      })
      .partial(),
    output: mailPreferences,
  },
});
