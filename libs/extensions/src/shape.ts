import { customFieldName, customFieldTypes, displayName } from "@lacewing/contracts";
import { closest } from "fastest-levenshtein";
import { z } from "zod";
import type { Extension } from "./extension.ts";

/** Every code hook, with the service that runs it. */
export const hookSummaries = {
  fields: "bugs: custom fields that come with the extension",
  newBugDefaults: "bugs: defaults for a new bug",
  validate: "bugs: refuses a change, with a reason",
  mayChange: "bugs: allows, denies or abstains",
  afterChange: "bugs: hears of a change that was made",
  formatComment: "gateway: changes a comment's HTML",
  listColumns: "gateway: more columns for lists",
  pages: "gateway: pages of its own",
  mailRecipients: "notifications: changes who is told",
  beforeMail: "notifications: changes or drops a mail",
  signInHandlers: "auth: handlers for the sign-in chain",
} satisfies Record<Exclude<keyof Extension, "description" | "samples">, string>;

const method = z.custom((value) => typeof value === "function", { error: "must be a function" });

const shape = z
  .strictObject({
    description: z.string(),
    samples: z.record(z.string(), z.record(z.string(), z.unknown())),
    fields: z.array(
      z.strictObject({
        name: customFieldName,
        label: displayName.optional(),
        type: z.enum(customFieldTypes),
        values: z.array(displayName).optional(),
      }),
    ),
    ...{ newBugDefaults: method, validate: method, mayChange: method, afterChange: method },
    ...{ formatComment: method, mailRecipients: method, beforeMail: method },
    listColumns: z.record(z.string().regex(/^\w+$/), z.strictObject({ title: z.string(), value: method })),
    signInHandlers: z.record(z.string(), z.unknown()),
    pages: z.record(
      z.string(),
      z
        .strictObject({
          access: z.enum(["anyone", "signedIn", "administrator"]),
          group: z.string(),
          get: method,
          post: method,
        })
        .partial(),
    ),
  })
  .partial();

/** What is wrong with a module's default export, and the word in its source that this is about. */
export function mistakeIn(exported: unknown): { reason: string; word: string } | undefined {
  const [issue] = shape.safeParse(exported).error?.issues ?? [];
  if (!issue) return undefined;
  const path = issue.path.join(".");
  if (issue.code === "unrecognized_keys") {
    const [word = ""] = issue.keys;
    const nearest = closest(word, Object.keys(hookSummaries));
    return {
      word,
      reason: path ? `${path} has no "${word}"` : `There is no hook "${word}". Did you mean "${nearest}"?`,
    };
  }
  if (!path) return { word: "export", reason: "Its default export must be an object of hooks" };
  return { word: String(issue.path[0]), reason: `${path} is wrong: ${issue.message}` };
}
