import { type RestartLimit, withinTime } from "@lacewing/service";
import { createTransport, type NodemailerError } from "nodemailer";
import type { Transport } from "./transport.ts";

/** A refused sign-in or sender is the site's settings at fault and not the mail, which waits until they are fixed. */
function isPermanent(error: unknown): boolean {
  const { code, command, responseCode } = error as NodemailerError;
  if (code !== "EENVELOPE" && code !== "EMESSAGE") return false;
  if (responseCode === undefined) return true;
  return responseCode >= 500 && responseCode !== 530 && (command !== "MAIL FROM" || responseCode === 552);
}

/** RFC 5321, 4.5.3.2. Whoever gives up sooner on the acknowledgement sends a mail again that the server has taken. */
export const PATIENCE = { dataSeconds: 300, acknowledgementSeconds: 600 };

export function openSmtp(url: string, { dataSeconds, acknowledgementSeconds } = PATIENCE): Transport {
  const connecting = { url, connectionTimeout: 10_000, greetingTimeout: 15_000 };
  const probe = createTransport({ ...connecting, socketTimeout: 30_000 });
  const pool = createTransport({
    ...connecting,
    pool: true,
    // The sender decides how many mails are under way. One on which the server hangs must not make others queue here.
    maxConnections: Number.POSITIVE_INFINITY,
    maxRequeues: 0,
    idleTimeout: 60_000,
    // Never the first to fire: a server that trickles would keep it from firing at all.
    socketTimeout: (dataSeconds + acknowledgementSeconds) * 1_000,
  });

  const onEndOfData = new WeakMap<AbortSignal, () => void>();
  pool.use("stream", ({ data, message }, done) => {
    message.processFunc((content) => content.once("end", () => data.signal && onEndOfData.get(data.signal)?.()));
    done();
  });

  return {
    async send(_id, message, stopping) {
      const converse = (signal: AbortSignal, restart: RestartLimit) => {
        onEndOfData.set(signal, () => restart(acknowledgementSeconds));
        return pool.sendMail({ ...message, signal });
      };
      await withinTime(dataSeconds, converse, stopping);
      return null;
    },
    isPermanent,
    verify: () => probe.verify(),
    close: () => pool.close({ force: true }),
  };
}

/** Host and port, without the credentials. */
export function serverOf(url: string): string {
  return url.replace(/^\w+:\/\/(.*@)?/, "").replace(/[/?].*/, "");
}
