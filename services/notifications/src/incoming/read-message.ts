import { createHash } from "node:crypto";
import { limits } from "@lacewing/contracts";
import { TimeLimitError } from "@lacewing/service";
import { createMailParser, type Parsed } from "../mail-parser.ts";

export interface Message {
  /** The same for a message that arrives twice, by whatever way. */
  id: string;
  /** In lower case. Empty unless it names exactly one sender. */
  from: string;
  recipients: string[];
  subject: string;
  text: string;
  files: { filename: string; contentType: string; content: Buffer }[];
  authenticationResults: string[];
  automatic: boolean;
}

/** In seconds: for a mail with its HTML turned into text, and for one without that. */
const BUDGET = { withText: 10, plain: 30 };
const LONGEST_ADDRESS = 320;

const parse = createMailParser();

function valuesOf({ headerLines }: Parsed, ...names: string[]): string[] {
  const own = names.flatMap((name) => headerLines.filter(({ key }) => key === name));
  return own.map(({ line }) =>
    line
      .slice(line.indexOf(":") + 1)
      .replace(/\s+/g, " ")
      .trim(),
  );
}

function isAutomatic(mail: Parsed, from: string): boolean {
  const says = (name: string, pattern: RegExp): boolean => valuesOf(mail, name).some((value) => pattern.test(value));
  return (
    says("auto-submitted", /^(?!no\b)/i) ||
    says("precedence", /^(bulk|junk|auto_reply)/i) ||
    says("return-path", /^<\s*>$/) ||
    says("content-type", /^multipart\/report/i) ||
    valuesOf(mail, "x-autoreply", "x-autorespond").length > 0 ||
    from.startsWith("mailer-daemon@")
  );
}

async function parseWithin(source: Buffer, budget: typeof BUDGET): Promise<Parsed> {
  const options = { skipImageLinks: true };
  try {
    return await parse(source, options, budget.withText);
  } catch {
    return { ...(await parse(source, { ...options, skipHtmlToText: true }, budget.plain)), lacksText: true };
  }
}

/** HTML that could not be turned into text is among them, so that nothing is lost. */
function filesOf({ attachments, html, lacksText }: Parsed): Message["files"] {
  const files = attachments.map(({ filename, contentType, content }, index) => ({
    filename:
      filename?.trim().slice(-255) || `attachment-${index + 1}${contentType === "message/rfc822" ? ".eml" : ""}`,
    contentType,
    content: Buffer.from(content.buffer, content.byteOffset, content.length),
  }));
  if (!lacksText || !html) return files;
  return [...files, { filename: "message.html", contentType: "text/html", content: Buffer.from(html) }];
}

function usable(addresses: string[]): string[] {
  return addresses.filter((address) => address.length <= LONGEST_ADDRESS).slice(0, limits.values);
}

/** Undefined for a mail that is past the parser's limits, or past the budget. */
export async function readMessage(source: Buffer, budget = BUDGET): Promise<Message | undefined> {
  const mail = await parseWithin(source, budget).catch((error: unknown) => {
    const { code } = error as NodeJS.ErrnoException;
    if (error instanceof TimeLimitError || code === "EMAXLEN" || code === "ERR_WORKER_OUT_OF_MEMORY") return undefined;
    throw error;
  });
  if (!mail) return undefined;
  const [sender, another] = mail.from?.value ?? [];
  const [named = ""] = usable([sender?.address ?? ""]);
  const from = another || valuesOf(mail, "from").length !== 1 ? "" : named.toLowerCase();
  const addressed = [mail.to ?? [], mail.cc ?? []]
    .flat()
    .flatMap(({ value }) => value.flatMap(({ address }) => address ?? []));
  const delivered = valuesOf(mail, "x-original-to", "delivered-to", "envelope-to").map((value) =>
    value.replace(/^<|>$/g, ""),
  );
  const [subject = "", text = ""] = [mail.subject, mail.text];
  const identity = mail.messageId ?? [valuesOf(mail, "date"), addressed, subject, text];
  return {
    ...{ from, subject, text },
    id: createHash("sha256")
      .update(JSON.stringify([from, identity]))
      .digest("hex"),
    recipients: [...usable(addressed), ...usable(delivered)].map((address) => address.toLowerCase()),
    files: filesOf(mail),
    authenticationResults: valuesOf(mail, "authentication-results"),
    automatic: isAutomatic(mail, from),
  };
}
