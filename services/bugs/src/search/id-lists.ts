import type { Filter } from "@lacewing/access";
import { type Database, driverCollection } from "@lacewing/service";

/** In one query's filter. They take under 3 MB of the 16 that MongoDB allows a command. */
export const MOST_IDS = 200_000;

export class TooManyIds extends Error {}

/** Reads the lists of numbers that a filter is made from, and throws `TooManyIds` when they pass `most` together. */
export class IdLists {
  count = 0;

  /** With `among`, the filter needs to be right for those bugs only. */
  constructor(
    readonly db: Database,
    private readonly most: number,
    private readonly among?: number[],
  ) {}

  /** Narrows a filter over documents that hold a bug's number at `path`. */
  within(path: string, filter: Filter): Filter {
    return this.among ? { $and: [{ [path]: { $in: this.among } }, filter] } : filter;
  }

  /** For numbers that were found another way. */
  add(count: number): void {
    this.count += count;
    if (this.count > this.most) throw new TooManyIds();
  }

  /** As `distinct`, which fails for a long list. */
  async values(collection: { name: string }, path: string, filter: Filter): Promise<number[]> {
    const stages = [
      { $match: filter },
      { $unwind: `$${path}` },
      { $group: { _id: `$${path}` } },
      { $limit: Math.max(1, this.most - this.count + 1) },
      { $group: { _id: null, ids: { $push: "$_id" } } },
    ];
    const rows = driverCollection(this.db, collection.name).aggregate<{ ids: number[] }>(stages, {
      allowDiskUse: true,
    });
    const [{ ids } = { ids: [] }] = await rows.toArray();
    this.add(ids.length);
    return ids;
  }

  /** The bugs to which the matching documents belong. */
  bugs(collection: { name: string }, filter: Filter): Promise<number[]> {
    return this.values(collection, "bug", this.within("bug", filter));
  }
}
