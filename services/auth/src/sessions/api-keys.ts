import { type Caller, events, notFound, ops, pageOf } from "@lacewing/contracts";
import { type Handler, handle, idOf, newId, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { Credentials } from "./credentials.ts";
import { hashOf, newSecret } from "./secrets.ts";

function announce({ emit }: Transaction, caller: Caller, from: string | null, to: string | null): void {
  const id = idOf(caller);
  const changes = [{ field: "key", from, to }];
  emit(events.keyChanged, id, { actor: id, action: to ? "created" : "deleted", id, name: caller.login, changes });
}

export const apiKeyHandlers: Handler<Needs>[] = [
  handle(ops.createKey, ({ db, transact }, caller, { name }) =>
    transact(async (transaction) => {
      const [id, key, createdAt] = [newId(), newSecret("lwk"), new Date().toISOString()];
      await Credentials(db).insertOne(
        { _id: id, kind: "key", hash: hashOf(key), person: idOf(caller), name, createdAt, expiresAt: null },
        { session: transaction.session },
      );
      announce(transaction, caller, null, name);
      return { id, name, createdAt, key };
    }),
  ),

  handle(ops.listKeys, async ({ db }, caller, request) => {
    const keys = await Credentials(db)
      .find({ person: idOf(caller), kind: "key" })
      .sort({ createdAt: -1 })
      .lean();
    return pageOf(
      keys.map(({ _id, name, createdAt }) => ({ id: _id, name, createdAt })),
      request,
    );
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
