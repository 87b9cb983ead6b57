import { inSpan, type Repeating, type RunningConsumer, repeat } from "@lacewing/service";
import type { Sources } from "../needs.ts";
import type { Transport } from "../transport/transport.ts";
import { Deliveries, type Delivery } from "./delivery-model.ts";
import { createLeases, LEASE_MS } from "./leases.ts";
import { watchForOutages } from "./outages.ts";
import { type Post, sendDelivery } from "./send-delivery.ts";
import { createTurns } from "./turns.ts";

/** How many mails it takes at a time, which it does while it serves fewer people whose mail is moving. */
const AT_ONCE = 16;
/** Each lane may hang, with a connection of its own. Postfix allows a client 50. */
const MOST_LANES_OF_DOMAIN = 48;
const MOST_LANES = 128;
const CATCH_UP_MS = 2_000;
/** How long stopping waits for the mails that are on their way. The rest are sent again after the next start. */
const STOP_GRACE_MS = 3_000;

/** One person's mails, which leave one after another. However many they are, they take one sending slot. */
interface Lane {
  domain: string;
  mails: Delivery[];
}

const domainOf = (address: string): string => address.slice(address.lastIndexOf("@") + 1).toLowerCase();

/** Sends what is due, oldest first, past any recipient on whom the server hangs. */
export function startSender(sources: Sources, transport: Transport, bugEvents: RunningConsumer): Repeating {
  const { db, log, bus } = sources;
  const givingUp = new AbortController();
  const outages = watchForOutages(db, transport, log, givingUp.signal);
  const leases = createLeases(db);
  const turns = createTurns();
  /** By person. */
  const lanes = new Map<string, Lane>();
  const working = new Set<Promise<void>>();
  let stopping = false;

  const warnOf = ({ _id: mail }: Delivery) => {
    return (err: unknown): void => log.warn({ err, mail }, "A mail's state could not be stored");
  };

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

  async function work(claimed: Delivery, domain: string): Promise<void> {
    const { _id, traceparent } = claimed;
    if (stopping) return leases.release({ _id });
    const delivery = claimed.open ? await closeBatch(claimed) : claimed;
    if (!delivery) return;

    function onStall(): void {
      leases.markStalled(_id).catch(warnOf(claimed));
      sender.wake();
    }
    const post: Post = {
      outages,
      givingUp: givingUp.signal,
      isPermanent: transport.isPermanent,
      send: (message) => turns.take(domain, () => transport.send(_id, message, givingUp.signal), onStall),
    };
    const span = { kind: "consumer", traceparent } as const;
    const outcome = await inSpan("notifications.send", span, () => sendDelivery(sources, post, delivery));
    await leases.release({ ...outcome, _id });
  }

  async function runLane(person: string, { domain, mails }: Lane): Promise<void> {
    for (let [mail] = mails; mail; [mail] = mails) {
      await work(mail, domain).catch(warnOf(mail));
      mails.shift();
    }
    lanes.delete(person);
    sender.wake();
  }

  function fullDomains(): string[] {
    const counts = new Map<string, number>();
    for (const { domain } of lanes.values()) counts.set(domain, (counts.get(domain) ?? 0) + 1);
    return [...counts].flatMap(([domain, count]) => (count >= MOST_LANES_OF_DOMAIN ? domain : []));
  }

  function hasRoom(): boolean {
    const moving = [...lanes.values()].filter(({ domain }) => !turns.isStalled(domain));
    return moving.length < AT_ONCE && lanes.size < MOST_LANES;
  }

  async function startLanes(claimed: Delivery[]): Promise<void> {
    // While auth is down, writing the mail is what fails, and says so.
    const directory = await sources.directory().catch(() => undefined);
    for (const person of new Set(claimed.map((mail) => mail.person))) {
      const mails = claimed.filter((mail) => mail.person === person);
      const domain = domainOf(directory?.person(person)?.email ?? mails[0]?.address ?? "");
      if (fullDomains().includes(domain)) {
        await Promise.all(mails.map(({ _id }) => leases.release({ _id, domain })));
        continue;
      }
      const lane = { domain, mails };
      lanes.set(person, lane);
      const running = runLane(person, lane).finally(() => working.delete(running));
      working.add(running);
    }
  }

  const sender = repeat({ name: "Sending mail", log, everyMs: 1_000, busyMs: 10 }, async () => {
    while (!stopping && hasRoom() && bus.isConnected() && (await outages.isOver())) {
      const claimed = await leases.claim(AT_ONCE, { people: [...lanes.keys()], domains: fullDomains() });
      if (claimed.length > 0) await startLanes(claimed);
      if (claimed.length < AT_ONCE) return;
    }
  });
  const renewal = repeat({ name: "Holding on to mail", log, everyMs: LEASE_MS / 4 }, () =>
    leases.renew([...lanes.values()].flatMap(({ mails }) => mails.map(({ _id }) => _id))),
  );

  return {
    wake: sender.wake,
    async stop() {
      stopping = true;
      const grace = setTimeout(() => givingUp.abort(), STOP_GRACE_MS);
      await sender.stop();
      await Promise.all(working);
      clearTimeout(grace);
      await renewal.stop();
    },
  };
}
