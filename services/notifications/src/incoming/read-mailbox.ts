import { isProblem } from "@lacewing/contracts";
import type { Repeating } from "@lacewing/service";
import { isDatabaseDown, repeat, withinTime } from "@lacewing/service";
import type { ImapFlow } from "imapflow";
import type { Needs } from "../needs.ts";
import { reasonOf } from "../transport/transport.ts";
import { MailboxErrors } from "./receipt-model.ts";
import { largestMessageBytes, takeMessage } from "./take-message.ts";

/** How long a command may take, however the server drags out its answer. Fetching a message gets five times that. */
const COMMAND_SECONDS = 120;

/** Waits for the answer to a command within a multiple of its limit, and not at all once the service stops. */
type Answered = <Answer>(command: () => Promise<Answer>, times?: number) => Promise<Answer>;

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
async function take(needs: Needs, client: ImapFlow, answered: Answered, uid: string): Promise<boolean> {
  const described = await answered(() => client.fetchOne(uid, { size: true }, { uid: true }));
  if (described && (described.size ?? 0) > largestMessageBytes(needs.settings)) {
    needs.log.warn({ uid }, "A message is larger than an attachment may be, and is left flagged in the mailbox");
    return true;
  }
  const found = await answered(() => client.fetchOne(uid, { source: true }, { uid: true }), 5);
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
export function readMailbox(needs: Needs, address: string, commandSeconds = COMMAND_SECONDS): Repeating {
  const { db, log, settings } = needs;
  const url = new URL(address);
  const stopping = new AbortController();
  const answered: Answered = (command, times = 1) => withinTime(times * commandSeconds, command, stopping.signal);

  const reader = repeat({ name: "Reading the mailbox", log, everyMs: settings.imapSeconds * 1_000 }, async () => {
    const client = await connectTo(url);
    try {
      await answered(() => client.connect());
      await answered(() => client.mailboxOpen(decodeURIComponent(url.pathname.slice(1)) || "INBOX"));
      const unread = await answered(() => client.search({ seen: false }, { uid: true }));
      for (const uid of (unread || []).map(String)) {
        const flags = (await take(needs, client, answered, uid)) ? ["\\Seen", "\\Flagged"] : ["\\Seen"];
        await answered(() => client.messageFlagsAdd(uid, flags, { uid: true }));
      }
      await answered(() => client.logout());
      await MailboxErrors(db).deleteMany();
    } catch (cause) {
      // A message that was taken and not marked is known again by its receipt.
      if (stopping.signal.aborted) return;
      // The library's own error carries the command that failed, which may be the sign-in.
      const error = (cause as { responseText?: string }).responseText ?? reasonOf(cause);
      await MailboxErrors(db).updateOne({ _id: "mailbox" }, { error }, { upsert: true });
      throw new Error(error);
    } finally {
      client.close();
    }
  });

  return {
    wake: reader.wake,
    stop() {
      stopping.abort();
      return reader.stop();
    },
  };
}
