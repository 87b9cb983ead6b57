import type { Filter } from "@lacewing/access";
import { type BugRecord, bugRecord } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { bugCollection } from "./bug-model.ts";

export const recordProperties = Object.keys(bugRecord.shape);

/**
 * Many bugs, with only these properties. Each travels as a list of values and becomes a copy of one blank record:
 * decoding the names for every bug would take longer than the query, and give objects that are slow to read.
 */
export async function readRecords(
  db: Database,
  filter: Filter,
  wanted: string[],
  options: { sort?: Record<string, 1 | -1>; limit: number },
): Promise<BugRecord[]> {
  const names = recordProperties.filter((name) => wanted.includes(name));
  const blank: object = JSON.parse(`{${names.map((name) => `"${name}":null`)}}`);
  const projection = { _id: 0, row: names.map((name) => `$${name}`) };
  const rows = await bugCollection(db)
    .find<{ row: unknown[] }>(filter, { ...options, projection, batchSize: options.limit + 1, allowDiskUse: true })
    .toArray();
  return rows.map(({ row }) => {
    const record: Record<string, unknown> = { ...blank };
    for (let place = 0; place < names.length; place++) record[names[place] as string] = row[place];
    return record as BugRecord;
  });
}
