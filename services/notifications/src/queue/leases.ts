import { type Database, newId, together } from "@lacewing/service";
import { type Delivery, deliveryCollection } from "./delivery-model.ts";

/** How long the mail of an instance that died stays with it. One that lives renews its leases, however long it waits. */
export const LEASE_MS = 12_000;

const leaseEnd = (): Date => new Date(Date.now() + LEASE_MS);

/** Instances share the queue by taking a lease on each mail. */
export interface Leases {
  /** Takes the oldest mails that are due, except those to some people and those that were left for some domains. */
  claim(count: number, except: { people: string[]; domains: string[] }): Promise<Delivery[]>;
  renew(ids: string[]): Promise<void>;
  /** Records, for as long as the lease lasts, that the server hangs on a mail. */
  markStalled(id: string): Promise<void>;
  /** Ends a lease, and stores what became of the mail. */
  release(outcome: Partial<Delivery> & { _id: string }): Promise<void>;
}

export function createLeases(db: Database): Leases {
  const queue = deliveryCollection(db);
  const unreleased = { heldUntil: { $gt: new Date(0) } };

  return {
    async claim(limit, { people, domains }) {
      const now = new Date();
      const lease = newId();
      const due = { state: "waiting", dueAt: { $lte: now }, heldUntil: { $lte: now } } as const;
      const wanted = { ...due, person: { $nin: people }, domain: { $nin: domains } };
      const oldest = { sort: { _id: 1 }, limit, projection: { _id: 1 }, hint: { state: 1, _id: 1 } } as const;
      const found = await queue.find(wanted, oldest).toArray();
      if (found.length === 0) return [];
      const _id = { $in: found.map((each) => each._id) };
      // A lease that is lost with its server would have run out anyway.
      await queue.updateMany(
        { _id, ...due },
        { $set: { heldUntil: leaseEnd(), lease }, $unset: { stalledSince: 1 } },
        { writeConcern: { w: 1 }, hint: "_id_" },
      );
      return queue.find({ _id, lease }, { sort: { _id: 1 } }).toArray();
    },

    async renew(ids) {
      if (ids.length === 0) return;
      await queue.updateMany({ _id: { $in: ids }, ...unreleased }, { $set: { heldUntil: leaseEnd() } });
    },

    async markStalled(_id) {
      await queue.updateOne({ _id, ...unreleased }, { $set: { stalledSince: new Date() } });
    },

    release: together(async (outcomes): Promise<undefined> => {
      await queue.bulkWrite(
        outcomes.map(({ _id, ...outcome }) => ({
          updateOne: {
            filter: { _id },
            update: { $set: { ...outcome, heldUntil: new Date(0) }, $unset: { stalledSince: 1 } },
          },
        })),
      );
    }),
  };
}
