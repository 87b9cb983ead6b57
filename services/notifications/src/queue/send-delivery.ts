import { isProblem } from "@lacewing/contracts";
import { withinTime } from "@lacewing/service";
import type { SendMailOptions } from "nodemailer";
import { withMailHooks } from "../extensions/mail-hooks.ts";
import type { Sources } from "../needs.ts";
import { toMessage } from "../transport/message.ts";
import { reasonOf, type Transport } from "../transport/transport.ts";
import type { Letter } from "../writing/letter.ts";
import { writeBugMail } from "../writing/write-bug-mail.ts";
import {
  writeInvitation,
  writeRefusal,
  writeRegistration,
  writeTemporaryPassword,
  writeTestMail,
} from "../writing/write-notices.ts";
import { writeReportMail } from "../writing/write-report-mail.ts";
import { type Delivery, KEEP_MS } from "./delivery-model.ts";
import type { Outages } from "./outages.ts";

type Outcome = Partial<Delivery>;

/** The way out for one mail. */
export interface Post extends Pick<Transport, "isPermanent"> {
  send(message: SendMailOptions): Promise<string | null>;
  outages: Outages;
  /** Aborts when a stopping service waits no longer. The mail then stays as it was. */
  givingUp: AbortSignal;
}

const WRITING_SECONDS = 600;
const LONGEST_PAUSE_MS = 30 * 60_000;
/** With the pauses between them, about five days. */
const MOST_ATTEMPTS = 250;

const writers = {
  bug: writeBugMail,
  invitation: writeInvitation,
  "temporary-password": writeTemporaryPassword,
  registration: writeRegistration,
  test: writeTestMail,
  report: writeReportMail,
  refusal: writeRefusal,
};

const after = (ms: number): Date => new Date(Date.now() + ms);
const ended = (state: Delivery["state"]): Outcome => ({ state, expiresAt: after(KEEP_MS) });

function failure(delivery: Delivery, error: string, permanent: boolean): Outcome {
  const attempts = delivery.attempts + 1;
  if (permanent || attempts >= MOST_ATTEMPTS) return { ...ended("failed"), attempts, error };
  return { attempts, error, dueAt: after(Math.min(1_000 * 2 ** delivery.attempts, LONGEST_PAUSE_MS)) };
}

async function send(sources: Sources, post: Post, delivery: Delivery, letter: Letter): Promise<Outcome> {
  try {
    const file = await post.send(toMessage(sources.settings, delivery, letter));
    return { ...ended("sent"), attempts: delivery.attempts + 1, error: null, file };
  } catch (error) {
    if (post.givingUp.aborted) return {};
    const permanent = post.isPermanent(error);
    if (!permanent && (await post.outages.check())) return {};
    // A server can quote what it refuses.
    const reason = letter.secret ? reasonOf(error).replaceAll(letter.secret, "…") : reasonOf(error);
    return failure(delivery, reason, permanent);
  }
}

async function write(sources: Sources, delivery: Delivery): Promise<Letter | undefined> {
  const written = await writers[delivery.kind](sources, delivery);
  return written && withMailHooks(sources, delivery.kind, written);
}

/** Makes one attempt at a mail, and gives what is to be stored of it. */
export async function sendDelivery(sources: Sources, post: Post, delivery: Delivery): Promise<Outcome> {
  if (post.outages.isPaused()) return {};
  let letter: Letter | undefined;
  try {
    letter = await withinTime(WRITING_SECONDS, () => write(sources, delivery), post.givingUp);
  } catch (err) {
    if (post.givingUp.aborted) return {};
    if (isProblem(err, 503)) return { dueAt: after(1_000) };
    sources.log.error({ err, mail: delivery._id }, "A mail could not be written");
    return failure(delivery, sources.templates.wordsFor().t("error.internal"), false);
  }
  if (!letter) return ended("dropped");
  // A site's template may put the link in the subject.
  const subject = letter.secret ? letter.words.t(`mail.kind.${delivery.kind}`) : letter.subject;
  return { subject, disclosed: letter.disclosed, ...(await send(sources, post, delivery, letter)) };
}
