import { createHash } from "node:crypto";
import type { Settings } from "@lacewing/service";
import type { SendMailOptions } from "nodemailer";
import { encodeWord } from "nodemailer/lib/mime-funcs";
import type { Delivery } from "../queue/delivery-model.ts";
import { DIGEST } from "../queue/delivery-model.ts";
import { type Letter, onOneLine } from "../writing/letter.ts";

/** Text that looks like an encoded word is itself encoded, or the reader's program would decode it. */
function headerText(text: string): string {
  const line = onOneLine(text);
  return line.includes("=?") ? encodeWord(line, "B", 52) : line;
}

const nameText = (name: string): string => onOneLine(name).replaceAll("=?", "= ?");

export function toMessage(
  { baseUrl, mailFrom }: Pick<Settings, "baseUrl" | "mailFrom">,
  delivery: Pick<Delivery, "_id" | "createdAt" | "batch">,
  letter: Letter,
): SendMailOptions {
  const { hostname } = new URL(baseUrl);
  const host = /^[\d.]+$|^\[/.test(hostname) ? "localhost" : hostname;
  // Two sites on one host must not share threads.
  const site = createHash("sha256").update(baseUrl).digest("hex").slice(0, 8);
  const thread = `<${letter.thread}.${site}@${host}>`;
  const filters = Object.entries(letter.filters).filter(([, value]) => value);
  return {
    from: mailFrom ?? { name: nameText(letter.words.terms.siteName ?? ""), address: `lacewing@${host}` },
    to: { name: nameText(letter.to.name), address: letter.to.email },
    subject: headerText(letter.subject),
    replyTo: letter.replyTo,
    date: delivery.batch === DIGEST ? new Date() : new Date(delivery.createdAt),
    messageId: `<${delivery._id}@${host}>`,
    references: thread,
    inReplyTo: thread,
    headers: {
      ...Object.fromEntries(Object.entries(letter.headers ?? {}).map(([name, value]) => [name, headerText(value)])),
      "Auto-Submitted": "auto-generated",
      "X-Auto-Response-Suppress": "All",
      "Content-Language": letter.words.language,
      "List-Id": `<${letter.product?.toLowerCase() ?? "site"}.${site}.${host}>`,
      "List-Unsubscribe": `<${letter.unsubscribeLink}>`,
      ...Object.fromEntries(filters.map(([name, value]) => [`X-Lacewing-${name}`, headerText(value ?? "")])),
    },
    text: letter.text || " ",
    html: letter.html,
    attachments: letter.attachments,
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}
