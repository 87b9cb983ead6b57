import { throttled } from "@lacewing/contracts";
import { type Database, defineModel } from "@lacewing/service";
import { hashOf } from "./secrets.ts";

export const Failures = defineModel<{ _id: string; count: number; expiresAt: Date }>("signInFailures", {
  _id: String,
  count: Number,
  expiresAt: Date,
});

const WINDOW_MS = 15 * 60_000;

export interface Attempt {
  account: string;
  address: string;
}

/** The lowest limit is for one account from one address, so that a stranger cannot easily lock someone out. */
function countersOf({ account, address }: Attempt): { id: string; limit: number }[] {
  return [
    { id: hashOf(`both ${address} ${account}`), limit: 10 },
    { id: hashOf(`account ${account}`), limit: 100 },
    { id: hashOf(`address ${address}`), limit: 100 },
  ];
}

export async function checkThrottle(db: Database, attempt: Attempt): Promise<void> {
  for (const { id, limit } of countersOf(attempt)) {
    const full = await Failures(db)
      .findOne({ _id: id, count: { $gte: limit }, expiresAt: { $gt: new Date() } })
      .lean();
    if (full) {
      const seconds = Math.ceil((full.expiresAt.getTime() - Date.now()) / 1_000);
      throw throttled("tooManySignIns", { limit, minutes: Math.ceil(seconds / 60) }, { retryAfter: seconds });
    }
  }
}

export async function countFailure(db: Database, attempt: Attempt): Promise<void> {
  const expiresAt = new Date(Date.now() + WINDOW_MS);
  for (const { id } of countersOf(attempt)) {
    await Failures(db).deleteOne({ _id: id, expiresAt: { $lte: new Date() } });
    await Failures(db).updateOne({ _id: id }, { $inc: { count: 1 }, $setOnInsert: { expiresAt } }, { upsert: true });
  }
}

export async function forgetFailures(db: Database, attempt: Attempt): Promise<void> {
  await Failures(db).deleteOne({ _id: countersOf(attempt)[0]?.id });
}
