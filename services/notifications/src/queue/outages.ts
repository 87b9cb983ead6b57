import { type Database, defineModel, type Logger, withinTime } from "@lacewing/service";
import { reasonOf, type Transport } from "../transport/transport.ts";

const Outage = defineModel<{ _id: string; since: string; error: string }>("outages", {
  _id: String,
  since: String,
  error: String,
});
const ID = "transport";
const CHECK_SECONDS = 30;
const LONGEST_PAUSE_MS = 10_000;

export interface Outages {
  /** Whether a failure came from the server as a whole, rather than from one mail. Sending then pauses. */
  check(): Promise<boolean>;
  /** False while sending is paused. Asks the server again when it is time. */
  isOver(): Promise<boolean>;
  isPaused(): boolean;
}

export function readOutage(db: Database): Promise<{ since: string; error: string } | null> {
  return Outage(db).findById(ID, { _id: 0 }).lean();
}

export function watchForOutages(db: Database, transport: Transport, log: Logger, givingUp: AbortSignal): Outages {
  let down: { since: number; nextCheck: number } | undefined;
  let resumed = false;

  async function check(): Promise<boolean> {
    const error = await withinTime(CHECK_SECONDS, transport.verify, givingUp).then(() => undefined, reasonOf);
    if (givingUp.aborted) return true;
    if (error === undefined) {
      down = undefined;
      await Outage(db).deleteOne({ _id: ID });
      return false;
    }
    if (!down) log.warn(`Mail waits, since it cannot be sent: ${error}`);
    const since = down?.since ?? Date.now();
    down = { since, nextCheck: Date.now() + Math.min((Date.now() - since) / 4, LONGEST_PAUSE_MS) };
    const update = { $set: { error }, $setOnInsert: { since: new Date(since).toISOString() } };
    await Outage(db).updateOne({ _id: ID }, update, { upsert: true });
    return true;
  }

  return {
    check,
    isPaused: () => down !== undefined,
    async isOver() {
      // An outage from before this start is still on record, and has to be ended by someone.
      if (!resumed && (await readOutage(db))) down = { since: Date.now(), nextCheck: 0 };
      resumed = true;
      return !down || (Date.now() >= down.nextCheck && !(await check()));
    },
  };
}
