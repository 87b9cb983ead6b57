import { z } from "zod";
import { mailPreferences } from "../mail/preference-operations.ts";
import { operations } from "../operation.ts";
import { nothing } from "../shapes.ts";
import { timeFormats } from "./caller.ts";
import { preferences, themes } from "./identity.ts";

export const preferenceChoices = z
  .strictObject({
    timeZone: z.string().max(100).nullable(),
    timeFormat: z.enum(timeFormats).nullable(),
    language: z.string().max(35).nullable(),
    theme: z.enum(themes).nullable(),
    skin: z.string().max(200).nullable(),
  })
  .partial();
export type PreferenceChoices = z.infer<typeof preferenceChoices>;

export const preferenceNames = ["timeZone", "timeFormat", "language", "theme", "skin"] as const;
const locked = z.array(z.enum([...preferenceNames, "mail"])).describe("Those that nobody can choose for themselves");
const mail = mailPreferences.omit({ timeZone: true });

const preferenceDefaults = z.object({
  values: preferences,
  mail: mail.nullable().describe("Null for the shipped ones"),
  locked,
});
export type PreferenceDefaults = z.infer<typeof preferenceDefaults>;

export const preferenceDefaultOperations = operations("auth", {
  getPreferenceDefaults: {
    summary: "The preferences of those who have chosen none, and which are locked",
    access: "anyone",
    http: { method: "GET", path: "/preference-defaults" },
    input: nothing,
    output: preferenceDefaults,
  },
  updatePreferenceDefaults: {
    summary: "Set the default of any preference, and lock it. Null goes back to the shipped one",
    access: "settings",
    http: { method: "PATCH", path: "/preference-defaults" },
    input: z.strictObject({ values: preferenceChoices, mail: mail.nullable(), locked }).partial(),
    output: preferenceDefaults,
  },
});
