import { isProblem } from "@lacewing/contracts";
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
import type { Delivery } from "./delivery-model.ts";
import type { Outages } from "./outages.ts";

type Outcome = Partial<Delivery>;

const KEEP_MS = 30 * 86_400_000;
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

async function post(
  sources: Sources,
  transport: Transport,
  outages: Outages,
  delivery: Delivery,
  letter: Letter,
): Promise<Outcome> {
  try {
    const file = await transport.send(delivery._id, toMessage(sources.settings, delivery, letter));
    return { ...ended("sent"), attempts: delivery.attempts + 1, error: null, file };
  } catch (error) {
    const permanent = transport.isPermanent(error);
    if (!permanent && (await outages.check())) return {};
    // A server can quote what it refuses.
    const reason = letter.secret ? reasonOf(error).replaceAll(letter.secret, "…") : reasonOf(error);
    return failure(delivery, reason, permanent);
  }
}

/** Makes one attempt at a mail, and gives what is to be stored of it. */
export async function sendDelivery(
  sources: Sources,
  transport: Transport,
  outages: Outages,
  delivery: Delivery,
): Promise<Outcome> {
  if (outages.isPaused()) return {};
  let letter: Letter | undefined;
  try {
    const written = await writers[delivery.kind](sources, delivery);
    letter = written && (await withMailHooks(sources, delivery.kind, written));
  } catch (err) {
    if (isProblem(err, 503)) return { dueAt: after(1_000) };
    sources.log.error({ err, mail: delivery._id }, "A mail could not be written");
    return failure(delivery, sources.templates.wordsFor().t("error.internal"), false);
  }
  if (!letter) return ended("dropped");
  // A site's template may put the link in the subject.
  const subject = letter.secret ? letter.words.t(`mail.kind.${delivery.kind}`) : letter.subject;
  return { subject, disclosed: letter.disclosed, ...(await post(sources, transport, outages, delivery, letter)) };
}
