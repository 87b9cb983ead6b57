import { z } from "zod";
import { bugReference, longText } from "./bugs/bug-operations.ts";
import { configurationChange, eventType } from "./event.ts";
import { operations } from "./operation.ts";
import { listOf, nothing, pageRequest } from "./shapes.ts";

/** The folders of the two kinds of tag template, each with the service that fills it. */
export const templateKinds = { notifications: "notifications", relnotes: "reports" } as const;
export type TemplateKind = keyof typeof templateKinds;

const name = z
  .string()
  .trim()
  .regex(/^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,90}\.\w{1,8}$/u, { error: "templateNameForm" });
const origin = z
  .enum(["shipped", "file", "stored"])
  .describe("`file` is in the site's folder, `stored` in the database");

function declare(kind: TemplateKind) {
  const path = `/templates/${kind}`;
  return operations(templateKinds[kind], {
    listTemplates: {
      summary: `The templates in ${kind}/, and the tags that they can use`,
      access: "settings",
      http: { method: "GET", path },
      input: z.strictObject(pageRequest(1_000)),
      output: listOf(z.object({ name: z.string(), origin })).extend({
        tags: z.array(z.string()).describe("Those that may stand anywhere"),
        lists: z.record(z.string(), z.array(z.string())).describe("Those that stand in a repeat, by its list"),
      }),
    },
    getTemplate: {
      summary: `Read a template in ${kind}/`,
      access: "settings",
      http: { method: "GET", path: `${path}/{name}` },
      input: z.strictObject({ name }),
      output: z.object({
        name: z.string(),
        origin,
        text: z.string(),
        version: z.string().describe("It changes with the text"),
        hidesFile: z.boolean().describe("Whether it is stored, and takes the place of a file"),
      }),
      errors: [404],
    },
    saveTemplate: {
      summary: `Store a template for ${kind}/. It takes the place of a file of its name, which stays as it is`,
      access: "settings",
      http: { method: "PUT", path: `${path}/{name}` },
      input: z.strictObject({
        name,
        text: longText,
        formerName: name.optional().describe("Renames this stored template. What had picked it follows"),
        version: z
          .string()
          .nullable()
          .optional()
          .describe("Refuses if the template is no longer the one that was read. Null refuses if there is one at all"),
      }),
      output: nothing,
      errors: [404, 409],
    },
    deleteTemplate: {
      summary: `Delete a stored template of ${kind}/`,
      access: "settings",
      http: { method: "DELETE", path: `${path}/{name}` },
      input: z.strictObject({ name }),
      output: nothing,
      errors: [404],
    },
    previewTemplate: {
      summary: `What a template for ${kind}/ makes of a bug. It stores and sends nothing`,
      access: "settings",
      http: { method: "POST", path: `${path}/{name}/preview` },
      input: z.strictObject({
        name,
        text: longText,
        bug: bugReference.optional().describe("By default the one changed last"),
      }),
      output: z.object({ bug: z.string(), text: z.string(), html: z.boolean() }),
      errors: [404],
      timeoutMs: 30_000,
    },
  });
}

export const templateOperations = { notifications: declare("notifications"), relnotes: declare("relnotes") };

export const templateEvents = {
  mailTemplateStored: eventType(
    "notifications",
    "template.changed",
    "A mail template was stored or deleted",
    configurationChange,
  ),
  releaseNoteTemplateStored: eventType(
    "reports",
    "template.changed",
    "A release-note template was stored or deleted",
    configurationChange,
  ),
};
