import { createHash } from "node:crypto";
import { Readable } from "node:stream";
import type { Identity, Product, ReceivedMail } from "@lacewing/contracts";
import { invalid, isProblem, limits, ops, refused, tooLarge } from "@lacewing/contracts";
import type { Settings } from "@lacewing/service";
import { idOf } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { newDelivery } from "../queue/delivery-model.ts";
import { enqueue } from "../queue/record-deliveries.ts";
import { unlessHidden } from "../unless-hidden.ts";
import type { ReplyTarget } from "./addresses.ts";
import { productAt, readReplyAddress } from "./addresses.ts";
import { ownWords } from "./own-words.ts";
import type { Message } from "./read-message.ts";
import { readMessage } from "./read-message.ts";
import { Receipts } from "./receipt-model.ts";
import { isVerified } from "./sender-check.ts";

const KEEP_MS = 30 * 86_400_000;
/** In characters. A longer reply is trimmed this far, and attached whole. */
const LONGEST_TRIMMED = 500_000;

/** Base64 makes a file a third larger, and the text comes on top. */
export const largestMessageBytes = ({ attachmentLimitMb }: Settings): number => (attachmentLimitMb * 1.4 + 2) * 2 ** 20;

/** What a message asks for, once it is known who sent it. */
type Errand = { sender: Identity } & ({ reply: ReplyTarget } | { product: Product });

async function errandOf(needs: Needs, { from, recipients, authenticationResults }: Message): Promise<Errand> {
  const { bus, settings, replyKey } = needs;
  const person = (await needs.directory()).people.find(({ email }) => email?.toLowerCase() === from);
  const sender = person && (await unlessHidden(bus.client.call(ops.actFor, { person: person.id })));
  const [reply] = recipients.flatMap((address) => readReplyAddress(replyKey, address) ?? []);
  if (reply) {
    // Whoever was sent a copy of a reply has its address too.
    if (sender?.caller.id !== reply.person) throw refused("mailOtherSender", { from });
    return { sender, reply };
  }
  const product = await productAt(needs, recipients);
  if (!product) throw refused("mailNoAddress", { values: recipients.join(", ").slice(0, limits.line) });
  if (!settings.mailInServer) throw refused("mailNoServer");
  if (!isVerified(authenticationResults, settings.mailInServer, from))
    throw refused("mailUnverified", { from, server: settings.mailInServer });
  if (!sender) throw refused("mailUnknownSender", { from });
  return { sender, product };
}

/** Each step has a key of its own, so a message that was cut short halfway is finished, not repeated. */
async function carryOut({ bus: { client }, settings }: Needs, message: Message, errand: Errand): Promise<ReceivedMail> {
  const { token } = errand.sender;
  const words = "reply" in errand ? ownWords(message.text.slice(0, LONGEST_TRIMMED)) : message.text.trim();
  const text = words.slice(0, limits.text).toWellFormed();
  const whole = "reply" in errand && message.text.length > LONGEST_TRIMMED ? message.text : words;
  const overflow = { filename: "message.txt", contentType: "text/plain", content: Buffer.from(whole) };
  const files = [...message.files, ...(whole.length > limits.text ? [overflow] : [])];
  const limit = settings.attachmentLimitMb;
  if (files.some(({ content }) => content.length > limit * 2 ** 20)) throw tooLarge("attachmentTooLarge", { limit });

  const idempotencyKey = `mail ${message.id}`;
  const isPrivate = "reply" in errand && errand.reply.private;
  let bug: string;
  if ("reply" in errand) {
    if (!text && files.length === 0) throw invalid("mailEmpty");
    ({ key: bug } = await client.call(ops.getBug, { bug: errand.reply.bug }, token));
    if (text)
      await client.call(ops.addComment, { bug: errand.reply.bug, text, private: isPrivate, idempotencyKey }, token);
  } else {
    const summary = (message.subject.trim() || (text.split("\n")[0] ?? "")).slice(0, limits.line).toWellFormed();
    ({ key: bug } = await client.call(
      ops.createBug,
      { product: errand.product.key, summary, description: text, idempotencyKey },
      token,
    ));
  }
  for (const [index, { content, ...file }] of files.entries()) {
    const input = { ...file, bug, private: isPrivate, idempotencyKey: `${idempotencyKey} ${index}` };
    await client.upload(ops.addAttachment, input, Readable.from([content]), token);
  }
  return { outcome: "reply" in errand ? "commented" : "filed", bug, problem: null };
}

async function keepReceipt(
  { db }: Needs,
  id: string,
  receipt: ReceivedMail & { from: string; at: string },
): Promise<void> {
  await Receipts(db).updateOne(
    { _id: id },
    { ...receipt, expiresAt: new Date(Date.now() + KEEP_MS) },
    { upsert: true },
  );
}

async function refuseUnreadable(needs: Needs, source: Buffer): Promise<ReceivedMail> {
  const result: ReceivedMail = { outcome: "refused", bug: null, problem: invalid("mailUnreadable").data };
  const id = createHash("sha256").update(source).digest("hex");
  await keepReceipt(needs, id, { ...result, from: "", at: new Date().toISOString() });
  return result;
}

/**
 * Files or comments as a message's sender. It throws only when the message should be offered again later.
 * With `answer`, a sender who is known is told of a refusal; a mail server that pipes the message does that itself.
 */
export async function takeMessage(
  needs: Needs,
  source: Buffer,
  { answer }: { answer: boolean },
): Promise<ReceivedMail> {
  const message = await readMessage(source);
  if (!message) return refuseUnreadable(needs, source);
  const { id, from, subject } = message;
  const earlier = await Receipts(needs.db).findById(id).lean();
  if (earlier?.bug) return { outcome: "repeated", bug: earlier.bug, problem: null };

  const at = new Date().toISOString();
  let errand: Errand | undefined;
  let result: ReceivedMail = { outcome: "dropped", bug: null, problem: refused("mailAutomatic").data };
  try {
    if (!message.automatic) {
      errand = await errandOf(needs, message);
      result = await carryOut(needs, message, errand);
    }
  } catch (error) {
    if (!isProblem(error) || error.status >= 500 || error.status === 429) throw error;
    result = { outcome: "refused", bug: null, problem: error.data };
    if (errand && answer && !earlier) {
      await enqueue(needs, [
        {
          ...newDelivery("refusal", idOf(errand.sender.caller), { id, time: at }),
          refused: { subject: subject.slice(0, limits.line).toWellFormed(), problem: error.data },
        },
      ]);
    }
  }
  // Administrators read the receipt, and the reason may name a bug that only the sender can see.
  const kept = errand && result.problem ? { ...result, problem: refused("mailRefusedByRules").data } : result;
  await keepReceipt(needs, id, { ...kept, from, at });
  return result;
}
