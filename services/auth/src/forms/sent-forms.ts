import { type OutputOf, ops } from "@lacewing/contracts";
import { type Database, driverCollection, type Handler, handle, isDuplicateKey } from "@lacewing/service";
import type { Needs } from "../needs.ts";

/** The latest sending of a form. An earlier one with other content is forgotten, so it can be meant again. */
interface SentForm {
  _id: string;
  content: string;
  /** Sealed by the gateway. Null while the form is being done. */
  answer: string | null;
  expiresAt: Date;
}

type Earlier = OutputOf<typeof ops.readSentForm>;

/** After this long, the gateway that began a form is taken to have died. */
const RUNNING_MS = 60_000;
const KEPT_MS = 24 * 3_600_000;

const sentForms = (db: Database) => driverCollection<SentForm>(db, "sentForms");

async function read(db: Database, id: string, content: string): Promise<Earlier> {
  const sent = await sentForms(db).findOne({ _id: id, content, expiresAt: { $gt: new Date() } });
  if (!sent) return { state: "unknown" };
  return sent.answer === null ? { state: "running" } : { state: "done", answer: sent.answer };
}

/** Of two who begin at once, the second finds nothing to replace, and cannot insert either. */
async function begin(db: Database, id: string, content: string): Promise<Earlier> {
  const replaceable = { _id: id, $or: [{ content: { $ne: content } }, { expiresAt: { $lte: new Date() } }] };
  const running = { content, answer: null, expiresAt: new Date(Date.now() + RUNNING_MS) };
  try {
    await sentForms(db).updateOne(replaceable, { $set: running }, { upsert: true });
    return { state: "unknown" };
  } catch (error) {
    if (!isDuplicateKey(error)) throw error;
    const earlier = await read(db, id, content);
    return earlier.state === "unknown" ? begin(db, id, content) : earlier;
  }
}

export const sentFormHandlers: Handler<Needs>[] = [
  handle(ops.readSentForm, ({ db }, _caller, { id, content }) => read(db, id, content)),

  handle(ops.beginSentForm, ({ db }, _caller, { id, content }) => begin(db, id, content)),

  handle(ops.finishSentForm, async ({ db }, _caller, { id, content, answer }) => {
    const sending = { _id: id, content };
    if (answer === undefined) await sentForms(db).deleteOne(sending);
    else await sentForms(db).updateOne(sending, { $set: { answer, expiresAt: new Date(Date.now() + KEPT_MS) } });
    return {};
  }),
];
