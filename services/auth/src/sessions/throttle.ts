import { isProblem, throttled } from "@lacewing/contracts";
import { type Database, defineModel, signInFailures } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import type { Needs } from "../needs.ts";
import { hashOf } from "./secrets.ts";

interface Count {
  _id: string;
  count: number;
  /** The hash of the account that it locks, if any. */
  account?: string;
  expiresAt: Date;
}

export const Failures = defineModel<Count>("signInFailures", {
  _id: String,
  count: Number,
  account: String,
  expiresAt: Date,
});

const WINDOW_MS = 15 * 60_000;

interface Attempt {
  account: string;
  address: string;
}

interface Counter {
  name: string;
  limit: number;
  account?: string;
}

/** The lowest limit is for one account from one address, so that a stranger cannot easily lock someone out. */
function countersOf({ account, address }: Attempt): [Counter, ...Counter[]] {
  return [
    { name: `both ${address} ${account}`, limit: 10, account },
    { name: `account ${account}`, limit: 100, account },
    { name: `address ${address}`, limit: 100 },
  ];
}

const temporaryLock = (account: string): string => `temporary ${account}`;

/** For tries of a temporary password while the others are refused. Each one that is mailed starts them afresh. */
function temporaryCountersOf({ account, address }: Attempt): [Counter, ...Counter[]] {
  return [
    { name: `temporary both ${address} ${account}`, limit: 10, account: temporaryLock(account) },
    { name: `temporary account ${account}`, limit: 100, account: temporaryLock(account) },
  ];
}

function refuse(code: string, limit: number, until: Date): never {
  const seconds = Math.ceil((until.getTime() - Date.now()) / 1_000);
  throw throttled(code, { limit, minutes: Math.ceil(seconds / 60) }, { retryAfter: seconds });
}

async function count(db: Database, { name, account }: Counter): Promise<Count> {
  const _id = hashOf(name);
  await Failures(db).deleteOne({ _id, expiresAt: { $lte: new Date() } });
  const fresh = { expiresAt: new Date(Date.now() + WINDOW_MS), ...(account && { account: hashOf(account) }) };
  return Failures(db)
    .findOneAndUpdate({ _id }, { $inc: { count: 1 }, $setOnInsert: fresh }, { upsert: true, returnDocument: "after" })
    .orFail()
    .lean();
}

/** Runs a check of a password, and counts its refusal. Attempts on one account take turns, so that each is counted. */
export function throttleAttempt<Result>(
  { db, queue }: Needs,
  attempt: Attempt,
  check: () => Promise<Result>,
  counters = countersOf(attempt),
) {
  return queue(`sign-in ${attempt.account}`, async (): Promise<Result> => {
    for (const { name, limit } of counters) {
      const full = await Failures(db)
        .findOne({ _id: hashOf(name), count: { $gte: limit }, expiresAt: { $gt: new Date() } })
        .lean();
      if (full) refuse("tooManySignIns", limit, full.expiresAt);
    }
    try {
      const result = await check();
      await Failures(db).deleteOne({ _id: hashOf(counters[0].name) });
      return result;
    } catch (error) {
      if (!isProblem(error, 401, 403)) throw error;
      signInFailures.inc();
      for (const counter of counters) await count(db, counter);
      throw error;
    }
  });
}

export function throttleTemporaryAttempt<Result>(needs: Needs, attempt: Attempt, check: () => Promise<Result>) {
  return throttleAttempt(needs, attempt, check, temporaryCountersOf(attempt));
}

export async function unlock(db: Database, account: string, session?: ClientSession): Promise<void> {
  await Failures(db).deleteMany({ account: hashOf(account) }, { session });
}

export function allowTemporaryAttempts(db: Database, account: string): Promise<void> {
  return unlock(db, temporaryLock(account));
}

/**
 * Whether a visitor may have another mail sent to a recipient. A client that asks too often is told so. A recipient's
 * own limit is kept silently, since saying it would tell that they exist.
 */
export async function mayMail(db: Database, address: string, recipient: string): Promise<boolean> {
  const [client, each] = [
    { name: `mail from ${address}`, limit: 20 },
    { name: `mail to ${recipient}`, limit: 3 },
  ];
  const asked = await count(db, client);
  if (asked.count > client.limit) refuse("tooManyMails", client.limit, asked.expiresAt);
  return (await count(db, each)).count <= each.limit;
}
