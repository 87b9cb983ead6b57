import type { Filter } from "@lacewing/access";
import { type BugRecord, bugRecord } from "@lacewing/contracts";
import type { Database } from "@lacewing/service";
import { bugCollection } from "./bug-model.ts";

export const recordProperties = Object.keys(bugRecord.shape);

/** One bug can hold megabytes in its fields, and a list a thousand bugs. */
const MOST_CHARACTERS = 4_000_000;

function charactersIn(value: unknown): number {
  if (typeof value === "string") return value.length;
  if (typeof value !== "object" || value === null) return 1;
  let sum = 0;
  for (const part of Array.isArray(value) ? value : Object.values(value)) sum += charactersIn(part);
  return sum;
}

/**
 * Many bugs, with only these properties. Each travels as a list of values and becomes a copy of one blank record:
 * decoding the names for every bug would take longer than the query, and give objects that are slow to read.
 * `isCut` says that some were left out because the bugs hold so much text.
 */
export async function readRecords(
  db: Database,
  filter: Filter,
  wanted: string[],
  options: { sort?: Record<string, 1 | -1>; limit: number },
): Promise<{ records: BugRecord[]; isCut: boolean }> {
  const names = recordProperties.filter((name) => wanted.includes(name));
  const blank: object = JSON.parse(`{${names.map((name) => `"${name}":null`)}}`);
  const projection = { _id: 0, row: names.map((name) => `$${name}`) };
  const rows = bugCollection(db).find<{ row: unknown[] }>(filter, {
    ...options,
    projection,
    batchSize: options.limit + 1,
    allowDiskUse: true,
  });
  const records: BugRecord[] = [];
  let characters = 0;
  for await (const { row } of rows) {
    characters += charactersIn(row);
    if (characters > MOST_CHARACTERS && records.length > 0) return { records, isCut: true };
    const record: Record<string, unknown> = { ...blank };
    for (let place = 0; place < names.length; place++) record[names[place] as string] = row[place];
    records.push(record as BugRecord);
  }
  return { records, isCut: false };
}
