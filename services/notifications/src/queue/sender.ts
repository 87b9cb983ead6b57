import {
  createKeyedQueue,
  inSpan,
  newId,
  type Repeating,
  type RunningConsumer,
  repeat,
  together,
} from "@lacewing/service";
import type { Sources } from "../needs.ts";
import type { Transport } from "../transport/transport.ts";
import { Deliveries, type Delivery, deliveryCollection } from "./delivery-model.ts";
import { watchForOutages } from "./outages.ts";
import { sendDelivery } from "./send-delivery.ts";

/** How many it takes at a time, which it does once it holds fewer. */
const AT_ONCE = 16;
/** How long the mail of an instance that died stays with it. */
const LEASE_MS = 12_000;
const CATCH_UP_MS = 2_000;

const leaseEnd = (): Date => new Date(Date.now() + LEASE_MS);

/** Sends what is due, oldest first. Instances share the queue by taking a lease on each mail. */
export function startSender(sources: Sources, transport: Transport, bugEvents: RunningConsumer): Repeating {
  const { db, log, bus } = sources;
  const outages = watchForOutages(db, transport, log);
  const inTurn = createKeyedQueue();
  const held = new Map<string, Promise<void>>();

  async function claim(): Promise<Delivery[]> {
    const [queue, now, lease] = [deliveryCollection(db), new Date(), newId()];
    const due = { state: "waiting", dueAt: { $lte: now }, heldUntil: { $lte: now } } as const;
    const oldest = { sort: { _id: 1 }, limit: AT_ONCE, projection: { _id: 1 }, hint: { state: 1, _id: 1 } } as const;
    const found = await queue.find({ ...due, _id: { $nin: [...held.keys()] } }, oldest).toArray();
    if (found.length === 0) return [];
    const _id = { $in: found.map((each) => each._id) };
    // A lease that is lost with its server would have run out anyway.
    await queue.updateMany(
      { _id, ...due },
      { $set: { heldUntil: leaseEnd(), lease } },
      { writeConcern: { w: 1 }, hint: "_id_" },
    );
    return queue.find({ _id, lease }, { sort: { _id: 1 } }).toArray();
  }

  const letGo = together(async (outcomes: (Partial<Delivery> & { _id: string })[]): Promise<undefined> => {
    await deliveryCollection(db).bulkWrite(
      outcomes.map(({ _id, ...outcome }) => ({
        updateOne: { filter: { _id }, update: { $set: { ...outcome, heldUntil: new Date(0) } } },
      })),
    );
  });

  /** A bulk edit also seems quiet while its events are held up on their way here. */
  async function closeBatch({ _id }: Delivery): Promise<Delivery | null> {
    if (await bugEvents.catchUp(CATCH_UP_MS)) {
      const closed = await Deliveries(db)
        .findOneAndUpdate({ _id, dueAt: { $lte: new Date() } }, { $unset: { open: 1 } }, { returnDocument: "after" })
        .lean();
      if (closed) return closed;
    }
    await Deliveries(db).updateOne({ _id }, { heldUntil: new Date(0), $max: { dueAt: new Date(Date.now() + 1_000) } });
    return null;
  }

  async function work(claimed: Delivery): Promise<void> {
    const delivery = claimed.open ? await closeBatch(claimed) : claimed;
    if (!delivery) return;
    const span = { kind: "consumer", traceparent: delivery.traceparent } as const;
    // In turn, so that one person's mail arrives in order.
    await inTurn(delivery.person, async () => {
      const outcome = await inSpan("notifications.send", span, () =>
        sendDelivery(sources, transport, outages, delivery),
      );
      await letGo({ ...outcome, _id: delivery._id });
    });
  }

  let stopping = false;
  const sender = repeat({ name: "Sending mail", log, everyMs: 1_000 }, async () => {
    while (!stopping && bus.isConnected() && (await outages.isOver())) {
      const claimed = await claim();
      for (const delivery of claimed) {
        const working = work(delivery)
          .catch((err: unknown) => log.warn({ err, mail: delivery._id }, "A mail's state could not be stored"))
          .finally(() => held.delete(delivery._id));
        held.set(delivery._id, working);
      }
      while (held.size >= AT_ONCE) await Promise.race(held.values());
      if (claimed.length < AT_ONCE) return;
    }
  });
  const renewal = repeat({ name: "Holding on to mail", log, everyMs: LEASE_MS / 4 }, async () => {
    if (held.size === 0) return;
    const stillHeld = { _id: { $in: [...held.keys()] }, heldUntil: { $gt: new Date(0) } };
    await Deliveries(db).updateMany(stillHeld, { heldUntil: leaseEnd() });
  });

  return {
    wake: sender.wake,
    async stop() {
      stopping = true;
      await sender.stop();
      await Promise.all(held.values());
      await renewal.stop();
    },
  };
}
