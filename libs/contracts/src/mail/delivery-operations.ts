import { z } from "zod";
import { operations } from "../operation.ts";
import { instant, listOf, nothing, pageRequest } from "../shapes.ts";

export const mailState = z.enum(["waiting", "sent", "failed"]);

/** These hold a password or a link that signs someone in, so their content is never shown. */
export const secretMailKinds = ["invitation", "temporary-password", "registration"] as const;

const mailView = z.object({
  id: z.string(),
  kind: z.enum(["bug", "test", "report", "refusal", ...secretMailKinds]),
  state: mailState,
  to: z.string().describe("A login"),
  bugs: z.array(z.string()).describe("The keys of the bugs that it is about"),
  subject: z.string().nullable().describe("Null until it has been written, which happens as it is sent"),
  createdAt: instant,
  dueAt: instant.nullable().describe("When a mail that waits, such as a digest, is to leave"),
  attempts: z.number(),
  error: z.string().nullable(),
  file: z.string().nullable().describe("Where it is kept in the site's folder, when no SMTP server is set"),
});
export type MailView = z.infer<typeof mailView>;

const fallback = z
  .object({ code: z.string(), parameters: z.record(z.string(), z.union([z.string(), z.number()])) })
  .describe("Why a template is passed over, as a problem's code and parameters");

const templateChoice = z.object({ file: z.string().nullable(), fallbacks: z.array(fallback) });

const mailTemplatesView = z.object({
  product: z.string(),
  name: z.string(),
  subject: templateChoice,
  body: templateChoice,
});
export type MailTemplatesView = z.infer<typeof mailTemplatesView>;

const pick = z
  .string()
  .min(1)
  .max(200)
  .nullable()
  .optional()
  .describe("A file in notifications/, or null for the default");

export const deliveryOperations = operations("notifications", {
  getMailStatus: {
    summary: "Where mail goes, and whether that works",
    access: "settings",
    http: { method: "GET", path: "/mail-status" },
    input: nothing,
    output: z.object({
      server: z.string().nullable().describe("Host and port, or null when mail is kept as files"),
      outage: z.object({ since: instant, error: z.string() }).nullable(),
      stalled: z
        .object({ since: instant, count: z.number() })
        .nullable()
        .describe("The mails that the server has been given, and has not answered for some seconds"),
    }),
    usesLanguage: true,
  },
  isMailSent: {
    summary: "Whether mail goes to a server. If not, no page says that it is on its way",
    access: "anyone",
    input: nothing,
    output: z.object({ isSent: z.boolean() }),
  },
  listMail: {
    summary: "Mail of which you may see all, newest first",
    access: "settings",
    http: { method: "GET", path: "/mail" },
    input: z.strictObject({ state: mailState.optional(), ...pageRequest(50) }),
    output: listOf(mailView),
    timeoutMs: 30_000,
    usesLanguage: true,
  },
  getMail: {
    summary: "One mail, with its content if it was kept as a file and holds no secret",
    access: "settings",
    http: { method: "GET", path: "/mail/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: mailView.extend({ text: z.string().nullable(), html: z.string().nullable() }),
    errors: [404],
    usesLanguage: true,
  },
  retryMail: {
    summary: "Send a mail that failed again, or one that waits now",
    access: "settings",
    http: { method: "POST", path: "/mail/{id}/retry" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404, 409],
  },
  sendTestMail: {
    summary: "Queue a test mail to your own address",
    access: "settings",
    http: { method: "POST", path: "/test-mail", status: 201 },
    input: nothing,
    output: z.object({ id: z.string() }),
    errors: [409],
    usesLanguage: true,
  },
  listMailTemplates: {
    summary: "Each product's mail templates, why a default is used instead, and the files to choose from",
    access: "settings",
    http: { method: "GET", path: "/mail-templates" },
    input: z.strictObject(pageRequest(1_000)),
    output: listOf(mailTemplatesView).extend({ files: z.array(z.string()) }),
  },
  chooseMailTemplates: {
    summary: "Pick the templates of a product's mail",
    access: "settings",
    http: { method: "PATCH", path: "/products/{product}/mail-templates" },
    input: z.strictObject({ product: z.string(), subject: pick, body: pick }),
    output: mailTemplatesView,
    errors: [404],
  },
});
