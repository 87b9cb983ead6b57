import { isProblem } from "@lacewing/contracts";
import type { Repeating } from "@lacewing/service";
import { isDatabaseDown, repeat } from "@lacewing/service";
import type { ImapFlow } from "imapflow";
import type { Needs } from "../needs.ts";
import { reasonOf } from "../transport/transport.ts";
import { MailboxErrors } from "./receipt-model.ts";
import { largestMessageBytes, takeMessage } from "./take-message.ts";

async function connectTo(url: URL): Promise<ImapFlow> {
  // It takes a tenth of a start to load, and most sites never need it.
  const { ImapFlow } = await import("imapflow");
  const secure = url.protocol === "imaps:";
  const client = new ImapFlow({
    ...{ host: url.hostname, port: Number(url.port) || (secure ? 993 : 143), secure },
    auth: { user: decodeURIComponent(url.username), pass: decodeURIComponent(url.password) },
    ...{ logger: false, disableAutoIdle: true, connectionTimeout: 15_000, socketTimeout: 120_000 },
  });
  // The command that is under way fails too.
  return client.on("error", () => {});
}

/** Answers whether a person should look at the message. */
async function take(needs: Needs, client: ImapFlow, uid: string): Promise<boolean> {
  const described = await client.fetchOne(uid, { size: true }, { uid: true });
  if (described && (described.size ?? 0) > largestMessageBytes(needs.settings)) {
    needs.log.warn({ uid }, "A message is larger than an attachment may be, and is left flagged in the mailbox");
    return true;
  }
  const found = await client.fetchOne(uid, { source: true }, { uid: true });
  const source = found ? found.source : undefined;
  if (!source) return false;
  try {
    return (await takeMessage(needs, source, { answer: true })).outcome === "refused";
  } catch (err) {
    if (isProblem(err, 429, 503) || isDatabaseDown(err)) throw err;
    needs.log.error({ err, uid }, "A message could not be taken, and is left flagged in the mailbox");
    return true;
  }
}

/** Takes each unread message and marks it read, flagging those that were refused. None is deleted. */
export function readMailbox(needs: Needs, address: string): Repeating {
  const { db, log, settings } = needs;
  const url = new URL(address);
  return repeat({ name: "Reading the mailbox", log, everyMs: settings.imapSeconds * 1_000 }, async () => {
    const client = await connectTo(url);
    try {
      await client.connect();
      await client.mailboxOpen(decodeURIComponent(url.pathname.slice(1)) || "INBOX");
      for (const uid of ((await client.search({ seen: false }, { uid: true })) || []).map(String)) {
        await client.messageFlagsAdd(uid, (await take(needs, client, uid)) ? ["\\Seen", "\\Flagged"] : ["\\Seen"], {
          uid: true,
        });
      }
      await client.logout();
      await MailboxErrors(db).deleteMany();
    } catch (cause) {
      // The library's own error carries the command that failed, which may be the sign-in.
      const error = (cause as { responseText?: string }).responseText ?? reasonOf(cause);
      await MailboxErrors(db).updateOne({ _id: "mailbox" }, { error }, { upsert: true });
      throw new Error(error);
    } finally {
      client.close();
    }
  });
}
