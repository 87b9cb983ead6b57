import { runtimeOperations } from "@lacewing/contracts";
import { insertMissing } from "@lacewing/service";
import { reserveUpTo } from "../counters.ts";
import type { Needs } from "../needs.ts";
import { asStored, type PortableRecord } from "./records.ts";

export type StoredRecord = Extract<PortableRecord, { type: "record" }>;

export const belongTogether = (a: StoredRecord, b: StoredRecord): boolean =>
  a.service === b.service && a.collection === b.collection;

/** The number of the bug that a record belongs to, or NaN. */
export function bugOf({ collection, data }: StoredRecord): number {
  const number = collection === "origins" ? data._id : data.bug;
  return typeof number === "number" ? number : Number.NaN;
}

/** Hands documents that were exported as they are stored, all of one collection, to the service that keeps them. */
export async function importRecords({ db, bus }: Needs, records: StoredRecord[]): Promise<void> {
  const [first] = records;
  if (!first) return;
  const { service, collection } = first;
  const documents = records.map(({ data }) => data);
  if (service !== "bugs" || !asStored.some((each) => each === collection)) {
    const items = documents.map((data) => ({ collection, data }));
    await bus.client.call(runtimeOperations(service).writePortable, { items });
    return;
  }
  await insertMissing(db, collection, documents);
  if (collection === "origins") await reserveUpTo(db, "bugs", Math.max(...documents.map(({ _id }) => Number(_id))));
}
