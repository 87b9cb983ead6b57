import { defineModel } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { announceSignIn } from "../sessions/start-session.ts";
import type { Admitted } from "./run-chain.ts";

export const Sightings = defineModel<{ _id: string; expiresAt: Date }>("sightings", { _id: String, expiresAt: Date });

const QUIET_MS = 8 * 3_600_000;

/**
 * Someone whom each request names anew has no moment of signing in. The audit log gets one entry for a person,
 * handler and address in a working day.
 */
export async function recordSighting({ db, transact }: Needs, { person, step }: Admitted, address: string) {
  const _id = `${person._id} ${step.name} ${address}`;
  if (await Sightings(db).exists({ _id })) return;
  await transact(async (transaction) => {
    const fresh = { $setOnInsert: { expiresAt: new Date(Date.now() + QUIET_MS) } };
    const { upsertedCount } = await Sightings(db).updateOne({ _id }, fresh, {
      upsert: true,
      session: transaction.session,
    });
    if (upsertedCount > 0) announceSignIn(transaction, person, { address, handler: step.name });
  });
}
