import { createHash } from "node:crypto";
import type { ParsedMail } from "mailparser";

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

function valuesOf({ headerLines }: ParsedMail, ...names: string[]): string[] {
  const own = names.flatMap((name) => headerLines.filter(({ key }) => key === name));
  return own.map(({ line }) =>
    line
      .slice(line.indexOf(":") + 1)
      .replace(/\s+/g, " ")
      .trim(),
  );
}

function isAutomatic(mail: ParsedMail, from: string): boolean {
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

export async function readMessage(source: Buffer): Promise<Message> {
  const { simpleParser } = await import("mailparser");
  const mail = await simpleParser(source, { skipImageLinks: true, skipTextToHtml: true, skipTextLinks: true });
  const [sender, another] = mail.from?.value ?? [];
  const from = another || valuesOf(mail, "from").length !== 1 ? "" : (sender?.address ?? "").toLowerCase();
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
    recipients: [...addressed, ...delivered].map((address) => address.toLowerCase()),
    files: mail.attachments.map(({ filename, contentType, content }, index) => ({
      filename:
        filename?.trim().slice(-255) || `attachment-${index + 1}${contentType === "message/rfc822" ? ".eml" : ""}`,
      ...{ contentType, content },
    })),
    authenticationResults: valuesOf(mail, "authentication-results"),
    automatic: isAutomatic(mail, from),
  };
}
