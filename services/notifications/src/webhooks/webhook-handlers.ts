import { randomBytes } from "node:crypto";
import { presentHolders } from "@lacewing/access";
import {
  type Caller,
  differences,
  events,
  notFound,
  ops,
  pageOf,
  runtimeOperations,
  type Webhook,
} from "@lacewing/contracts";
import { idsNamedIn, type Names, withCurrentNames } from "@lacewing/query";
import { type Database, type Handler, handle, idOf, newId, type Transaction } from "@lacewing/service";
import type { Needs } from "../needs.ts";
import { type StoredWebhook, WebhookDeliveries, Webhooks } from "./webhook-model.ts";

async function namesFor(needs: Needs, caller?: Caller): Promise<Names> {
  return { caller, catalog: await needs.catalog(), directory: await needs.directory() };
}

const present = (names: Names, { _id: id, name, url, q, savedAt, types, active, owner }: StoredWebhook): Webhook => ({
  ...{ id, name, url, q: withCurrentNames(names, q, savedAt), types, active },
  owner: names.directory.person(owner)?.login ?? owner,
});

async function getWebhook(db: Database, id: string): Promise<StoredWebhook> {
  const found = await Webhooks(db).findById(id).lean();
  if (!found) throw notFound("noSuchWebhook");
  return found;
}

/** An address can hold a secret, so the audit log gets its host alone. */
function announce(
  { emit }: Transaction,
  caller: Caller,
  before: StoredWebhook | null,
  after: StoredWebhook | null,
): void {
  const audited = (each: StoredWebhook | null): object =>
    each
      ? {
          name: each.name,
          host: new URL(each.url).host,
          q: each.q,
          types: each.types,
          active: each.active,
          owner: each.owner,
        }
      : {};
  const { _id: id, name } = (after ?? before) as StoredWebhook;
  const action = before ? (after ? "changed" : "deleted") : "created";
  emit(events.webhookChanged, id, {
    actor: caller.id,
    action,
    id,
    name,
    changes: differences(audited(before), audited(after)),
  });
}

async function checkQuery({ bus }: Needs, q: string | undefined, token: string | undefined): Promise<void> {
  if (q) await bus.client.call(ops.searchBugs, { q, limit: 1, count: "none" }, token);
}

export const webhookHandlers: Handler<Needs>[] = [
  handle(ops.listWebhooks, async (needs, caller, request) => {
    const [all, names] = await Promise.all([
      Webhooks(needs.db).find().sort({ _id: 1 }).lean(),
      namesFor(needs, caller),
    ]);
    return pageOf(
      all.map((each) => present(names, each)),
      request,
    );
  }),

  handle(ops.getWebhook, async (needs, caller, { id }) =>
    present(await namesFor(needs, caller), await getWebhook(needs.db, id)),
  ),

  handle(ops.findWebhooksNaming, async (needs, caller, { ids }) => {
    const names = await namesFor(needs);
    const all = await Webhooks(needs.db).find().lean();
    const found = all.filter((each) => idsNamedIn(names, present(names, each).q).some((id) => ids.includes(id)));
    return presentHolders(caller, found, () => caller.administrator);
  }),

  handle(ops.createWebhook, async (needs, caller, given, { token }) => {
    await checkQuery(needs, given.q, token);
    const { position } = await needs.bus.client.call(runtimeOperations("bugs").readEventHead, {});
    const webhook: StoredWebhook = {
      ...{
        name: new URL(given.url).host,
        q: "",
        types: [events.bugCreated.type, events.bugChanged.type],
        active: true,
        ...given,
      },
      ...{
        _id: newId(),
        owner: idOf(caller),
        secret: `whsec_${randomBytes(32).toString("base64")}`,
        savedAt: new Date().toISOString(),
        cursor: position,
        heldUntil: new Date(0),
      },
    };
    await needs.transact(async (transaction) => {
      await Webhooks(needs.db).insertMany([webhook], { session: transaction.session, lean: true });
      announce(transaction, caller, null, webhook);
    });
    return { ...present(await namesFor(needs, caller), webhook), secret: webhook.secret };
  }),

  handle(ops.updateWebhook, async (needs, caller, { id, ...given }, { token }) => {
    await checkQuery(needs, given.q, token);
    const before = await getWebhook(needs.db, id);
    // Otherwise one administrator could send themselves what only another may see.
    const changes = {
      ...given,
      owner: idOf(caller),
      ...(given.q !== undefined && { savedAt: new Date().toISOString() }),
    };
    await needs.transact(async (transaction) => {
      await Webhooks(needs.db).updateOne({ _id: id }, { $set: changes }, { session: transaction.session });
      announce(transaction, caller, before, { ...before, ...changes });
    });
    needs.wakeWebhooks();
    return present(await namesFor(needs, caller), { ...before, ...changes });
  }),

  handle(ops.deleteWebhook, async ({ db, transact }, caller, { id }) => {
    const before = await getWebhook(db, id);
    await transact(async (transaction) => {
      await Webhooks(db).deleteOne({ _id: id }, { session: transaction.session });
      announce(transaction, caller, before, null);
    });
    await WebhookDeliveries(db).deleteMany({ webhook: id });
    return {};
  }),

  handle(ops.listWebhookDeliveries, async ({ db }, caller, { id, limit, cursor }) => {
    await getWebhook(db, id);
    const found = await WebhookDeliveries(db)
      .find({ webhook: id, owner: idOf(caller), position: { $lt: Number(cursor) || Number.MAX_SAFE_INTEGER } })
      .sort({ position: -1 })
      .limit(limit + 1)
      .lean();
    const items = found.slice(0, limit).map(({ _id, type, position, state, attempts, status, error, createdAt }) => ({
      ...{ id: _id, type, position, state, attempts, status, error, createdAt },
    }));
    return { items, next: found.length > limit ? String(items.at(-1)?.position) : null };
  }),

  handle(ops.redeliver, async ({ db, wakeWebhooks }, _caller, { id, delivery }) => {
    const again = { state: "waiting", dueAt: new Date(0), $unset: { expiresAt: 1 } };
    const { matchedCount } = await WebhookDeliveries(db).updateOne({ _id: delivery, webhook: id }, again);
    if (matchedCount === 0) throw notFound("noSuchWebhook");
    wakeWebhooks();
    return {};
  }),
];
