import { createTransport, type NodemailerError } from "nodemailer";
import type { Transport } from "./transport.ts";

/** A refused sign-in or sender is the site's settings at fault and not the mail, which waits until they are fixed. */
function isPermanent(error: unknown): boolean {
  const { code, command, responseCode } = error as NodemailerError;
  if (code !== "EENVELOPE" && code !== "EMESSAGE") return false;
  if (responseCode === undefined) return true;
  return responseCode >= 500 && responseCode !== 530 && (command !== "MAIL FROM" || responseCode === 552);
}

export function openSmtp(url: string): Transport {
  const patience = { connectionTimeout: 10_000, greetingTimeout: 15_000, socketTimeout: 60_000 };
  const pool = createTransport({ url, pool: true, maxConnections: 4, maxRequeues: 0, ...patience });
  return {
    send: (_id, message) => pool.sendMail(message).then(() => null),
    isPermanent,
    verify: () => pool.verify(),
    close: () => pool.close(),
  };
}

/** Host and port, without the credentials. */
export function serverOf(url: string): string {
  return url.replace(/^\w+:\/\/(.*@)?/, "").replace(/[/?].*/, "");
}
