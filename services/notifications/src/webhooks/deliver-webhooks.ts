import { setTimeout as sleep } from "node:timers/promises";
import { events, type Identity, isProblem, ops } from "@lacewing/contracts";
import { join as joinNodes, parseQuery, printQuery, termOf, withCurrentNames } from "@lacewing/query";
import {
  cached,
  guardedRequest,
  isDatabaseDown,
  type Repeating,
  type Runtime,
  repeat,
  withinTime,
} from "@lacewing/service";
import { Webhook as Signer } from "standardwebhooks";
import type { Sources } from "../needs.ts";
import { reasonOf } from "../transport/transport.ts";
import { type StoredDelivery, type StoredWebhook, WebhookDeliveries, Webhooks } from "./webhook-model.ts";

const PATIENCE_SECONDS = 15;
const LEASE_MS = 2 * PATIENCE_SECONDS * 1_000;
const KEPT_MS = 30 * 86_400_000;
/** The pause after each failed attempt. Together they are about three days. */
const BACK_OFF_SECONDS = [1, 5, 30, 300, 1_800, 7_200, 18_000, 36_000, 86_400, 86_400];

const after = (ms: number): Date => new Date(Date.now() + ms);

/** Records a delivery for each of the next events that it is for. Answers whether there are more. */
async function pickEvents(sources: Sources, webhook: StoredWebhook, { caller, token }: Identity): Promise<boolean> {
  const { db, bus } = sources;
  const { _id, owner, types } = webhook;
  const { items, cursor, next } = await bus.client.call(ops.listEvents, { after: webhook.cursor, limit: 100 }, token);
  let wanted = items.filter(({ type }) => types.includes(type));
  if (webhook.q) {
    const names = { caller, catalog: await sources.catalog(), directory: await sources.directory() };
    const q = withCurrentNames(names, webhook.q, webhook.savedAt);
    const bugs = wanted.flatMap(({ type, subject }) => (type.startsWith("lacewing.bugs.bug.") ? subject : []));
    const among = printQuery({
      root: joinNodes("and", [parseQuery(q).root, { ...termOf("id", ""), values: bugs }]),
      sort: [],
    });
    const { ids } = bugs.length > 0 ? await bus.client.call(ops.matchBugIds, { q: among }, token) : { ids: [0] };
    wanted = wanted.filter(({ subject }) => !bugs.includes(subject) || ids.includes(Number(subject)));
  }
  const inserts = wanted.map(({ id, type, position, time }) => {
    const fresh = {
      webhook: _id,
      owner,
      type,
      position,
      state: "waiting" as const,
      attempts: 0,
      status: null,
      error: null,
      createdAt: time,
    };
    return {
      updateOne: {
        filter: { _id: `msg_${_id}_${id}` },
        update: { $setOnInsert: { ...fresh, dueAt: new Date(position) } },
        upsert: true,
      },
    };
  });
  if (inserts.length > 0) await WebhookDeliveries(db).bulkWrite(inserts);
  if (Number(cursor) > webhook.cursor) await Webhooks(db).updateOne({ _id }, { $max: { cursor: Number(cursor) } });
  return next !== null;
}

async function attempt(
  runtime: Runtime,
  webhook: StoredWebhook,
  token: string,
  delivery: StoredDelivery,
  stopping: AbortSignal,
): Promise<Partial<StoredDelivery>> {
  const [event] = (await runtime.bus.client.call(ops.listEvents, { after: delivery.position - 1, limit: 1 }, token))
    .items;
  if (event?.position !== delivery.position) return { state: "dropped", expiresAt: after(KEPT_MS) };
  const [body, now] = [JSON.stringify(event), new Date()];
  const headers = {
    "content-type": "application/json",
    "webhook-id": delivery._id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1_000)),
    "webhook-signature": new Signer(webhook.secret).sign(delivery._id, now, body),
  };
  const outcome: Pick<StoredDelivery, "attempts" | "status" | "error"> = {
    attempts: delivery.attempts + 1,
    status: null,
    error: null,
  };
  try {
    const post = (signal: AbortSignal) =>
      guardedRequest(new URL(webhook.url), { headers, body, signal }, runtime.settings.allowedAddresses);
    const response = await withinTime(PATIENCE_SECONDS, post, stopping);
    // The body is not read, so a receiver cannot hold the call by sending it slowly.
    outcome.status = response.destroy().statusCode ?? 0;
    if (outcome.status >= 200 && outcome.status < 300) return { ...outcome, state: "sent", expiresAt: after(KEPT_MS) };
  } catch (error) {
    // A call that we broke off ourselves uses up none of the receiver's attempts.
    if (stopping.aborted) return { attempts: delivery.attempts };
    outcome.error = reasonOf(error);
  }
  const pause = BACK_OFF_SECONDS[delivery.attempts];
  return pause
    ? { ...outcome, dueAt: after(pause * 1_000) }
    : { ...outcome, state: "failed", expiresAt: after(KEPT_MS) };
}

/** Works on one webhook, under a lease, until it has nothing that is due. */
async function serve(runtime: Sources, _id: string, stopping: AbortSignal): Promise<void> {
  const { db, bus, log } = runtime;
  const hold = (filter: object) =>
    Webhooks(db)
      .findOneAndUpdate({ _id, active: true, ...filter }, { heldUntil: after(LEASE_MS) })
      .lean();
  let webhook = await hold({ heldUntil: { $lte: new Date() } });
  if (!webhook) return;
  try {
    for (; webhook && !stopping.aborted; webhook = await hold({})) {
      const identity = await bus.client.call(ops.actFor, { person: webhook.owner });
      const { token } = identity;
      const hasMore = await pickEvents(runtime, webhook, identity);
      const due = await WebhookDeliveries(db)
        .findOne({ webhook: _id, state: "waiting", dueAt: { $lte: new Date() } })
        .sort({ dueAt: 1 })
        .lean();
      if (!due && !hasMore) return;
      if (due)
        await WebhookDeliveries(db).updateOne(
          { _id: due._id },
          { $set: await attempt(runtime, webhook, token, due, stopping) },
        );
    }
  } catch (err) {
    // As when its owner is disabled, or its query names what has gone. Its events wait until that is mended.
    if (!isProblem(err, 503) && !isDatabaseDown(err))
      log.warn({ err, webhook: webhook?.name }, "A webhook cannot be served");
    await sleep(isProblem(err, 503) ? 0 : 10_000, null, { signal: stopping }).catch(() => {});
  } finally {
    await Webhooks(db).updateOne({ _id }, { heldUntil: new Date(0) });
  }
}

/** Each webhook is served by itself, so that one dead receiver delays no other. */
export function startWebhooks(runtime: Sources): Repeating {
  const { db, bus, log } = runtime;
  const activeIds = cached(bus, [events.webhookChanged], () => Webhooks(db).distinct("_id", { active: true }).exec());
  const working = new Map<string, Promise<unknown>>();
  const stopping = new AbortController();
  const starter = repeat({ name: "Serving webhooks", log, everyMs: 1_000, gatherMs: 20 }, async () => {
    for (const id of (await activeIds()).filter((each) => !working.has(each))) {
      working.set(
        id,
        serve(runtime, id, stopping.signal)
          .catch(() => {})
          .finally(() => working.delete(id)),
      );
    }
  });
  bus.nats.subscribe("lacewing.events.bugs.>", { callback: starter.wake });
  return {
    wake: starter.wake,
    async stop() {
      stopping.abort();
      await starter.stop();
      await Promise.all(working.values());
    },
  };
}
