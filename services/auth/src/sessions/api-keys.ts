import { type Caller, events, invalid, notFound, ops, pageOf, refused } from "@lacewing/contracts";
import { type Database, type Handler, handle, idOf, newId, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { type Credential, Credentials, unexpired } from "./credentials.ts";
import { findKey } from "./key-limits.ts";
import { hashOf, newSecret } from "./secrets.ts";
import { addressToOpen } from "./single-access.ts";

function announce({ emit }: Transaction, caller: Caller, from: string | null, to: string | null): void {
  const id = idOf(caller);
  const changes = [{ field: "key", from, to }];
  emit(events.keyChanged, id, { actor: id, action: to ? "created" : "deleted", id, name: caller.login, changes });
}

function presentKey({ _id: id, name, restriction, opens, createdAt, expiresAt }: Credential) {
  const readOnly = restriction === "readOnly";
  return { id, name, readOnly, opens: opens ?? null, createdAt, expiresAt: expiresAt?.toISOString() ?? null };
}

/** A key that is made with an expiring key does not outlive it. */
async function expiryOf(db: Database, asked: string | undefined, maker: string | undefined): Promise<Date | null> {
  if (asked && Date.parse(asked) <= Date.now()) throw invalid("inThePast", { field: "expiresAt" });
  const limit = (await findKey(db, maker))?.expiresAt ?? null;
  return asked && (!limit || new Date(asked) < limit) ? new Date(asked) : limit;
}

export const apiKeyHandlers: Handler<Needs>[] = [
  handle(ops.createKey, async ({ db, transact, chain, settings }, caller, input, { credential }) => {
    if (!chain.has("Key")) throw refused("keysAreOff");
    const opens = input.opens === undefined ? undefined : addressToOpen(input.opens, settings.baseUrl);
    const key = newSecret(opens ? "accessKey" : "key");
    const stored: Credential = {
      ...{ _id: newId(), kind: "key", hash: hashOf(key), person: idOf(caller), name: input.name, opens },
      restriction: input.readOnly || opens ? "readOnly" : undefined,
      createdAt: new Date().toISOString(),
      expiresAt: await expiryOf(db, input.expiresAt, credential),
    };
    await transact(async (transaction) => {
      await Credentials(db).insertOne(stored, { session: transaction.session });
      announce(transaction, caller, null, input.name);
    });
    const url = opens ? `${settings.baseUrl}${opens}${opens.includes("?") ? "&" : "?"}key=${key}` : null;
    return { ...presentKey(stored), key, url };
  }),

  handle(ops.listKeys, async ({ db }, caller, request) => {
    const keys = await Credentials(db)
      .find({ person: idOf(caller), kind: "key", ...unexpired() })
      .sort({ createdAt: -1 })
      .lean();
    return pageOf(keys.map(presentKey), request);
  }),

  handle(ops.revokeKey, ({ db, transact }, caller, { id }) =>
    transact(async (transaction) => {
      const key = await Credentials(db)
        .findOneAndDelete({ _id: id, person: idOf(caller), kind: "key" }, { session: transaction.session })
        .lean();
      if (!key) throw notFound("noSuchKey");
      announce(transaction, caller, key.name, null);
      return {};
    }),
  ),
];
