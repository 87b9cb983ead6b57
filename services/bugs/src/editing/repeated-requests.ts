import { createHash } from "node:crypto";
import { type Caller, conflict } from "@lacewing/contracts";
import { defineModel, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";

interface StoredRequest {
  _id: string;
  /** A digest of its input. */
  content: string;
  /** A digest of the bytes that it uploaded. */
  checksum?: string;
  result: unknown;
  expiresAt: Date;
}

export const Requests = defineModel<StoredRequest>("requests", {
  _id: String,
  content: String,
  checksum: String,
  result: Object,
  expiresAt: Date,
});

const KEPT_MS = 7 * 24 * 3_600_000;

const digest = (value: unknown): string => createHash("sha256").update(JSON.stringify(value)).digest("base64url");

/** Runs `work` in a transaction, unless this caller has sent the key before: then it gives the result of that time. */
export function onlyOnce<Result>(
  { db, transact }: Needs,
  request: { caller: Caller; key: string | undefined; content: unknown; checksum?: string },
  work: (transaction: Transaction) => Promise<Result>,
): Promise<Result> {
  if (request.key === undefined) return transact(work);
  const [_id, content] = [digest([request.caller.id, request.key]), digest(request.content)];
  const { checksum } = request;
  return transact(async (transaction) => {
    const { session } = transaction;
    const earlier = await Requests(db).findById(_id, null, { session }).lean();
    if (earlier) {
      if (earlier.content !== content) throw conflict("idempotencyKeyReused");
      if (earlier.checksum && earlier.checksum !== checksum) throw conflict("idempotencyKeyReused");
      return earlier.result as Result;
    }
    // Written first, so that a twin that arrives meanwhile conflicts before it does any work.
    await Requests(db).insertOne({ _id, content, checksum, expiresAt: new Date(Date.now() + KEPT_MS) }, { session });
    const result = await work(transaction);
    await Requests(db).updateOne({ _id }, { result }, { session });
    return result;
  });
}
