import { type Database, driverCollection, inTransaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { Copies } from "./copy-model.ts";

/** They have few values each, so a product has some hundred tallies however many bugs it has. One index holds them all. */
const TALLIED = ["product", "status", "priority", "severity"];

/** How many of the copy's unrestricted bugs have these values. */
interface Tally {
  /** The values, joined. Each is also a property, as in a bug. */
  _id: string;
  count: number;
}

export const tallies = (db: Database) => driverCollection<Tally>(db, "tallies");

async function count(db: Database, session: ClientSession, filter: object): Promise<Tally[]> {
  const values = Object.fromEntries(TALLIED.map((name) => [name, { $ifNull: [`$${name}`, null] }]));
  const groups = await driverCollection(db, Copies(db).collection.name)
    .aggregate(
      [{ $match: filter }, { $group: { _id: { ...values, restricted: "$restricted" }, count: { $sum: 1 } } }],
      { session },
    )
    .toArray();
  return groups.flatMap(({ _id: { restricted, ...held }, count }) =>
    restricted ? [] : { ...held, _id: TALLIED.map((name) => held[name]).join(), count },
  );
}

/** Runs `write`, which changes no bugs of the copy but these, and has the tallies follow. */
export async function withTallies(
  db: Database,
  session: ClientSession,
  bugs: number[],
  write: () => Promise<unknown>,
): Promise<void> {
  const touched = { _id: { $in: bugs } };
  const before = await count(db, session, touched);
  await write();
  const growth = new Map(before.map((tally) => [tally._id, { ...tally, count: -tally.count }]));
  for (const tally of await count(db, session, touched))
    growth.set(tally._id, { ...tally, count: tally.count + (growth.get(tally._id)?.count ?? 0) });
  const updates = [...growth.values()].flatMap(({ _id, count, ...values }) =>
    count === 0
      ? []
      : { updateOne: { filter: { _id }, update: { $inc: { count }, $setOnInsert: values }, upsert: true } },
  );
  if (updates.length > 0) await tallies(db).bulkWrite(updates, { session });
}

/** Counts the whole copy again. */
export async function recount(db: Database): Promise<void> {
  await inTransaction(db, async (session) => {
    const all = await count(db, session, { restricted: false });
    await tallies(db).deleteMany({}, { session });
    if (all.length > 0) await tallies(db).insertMany(all, { session });
  });
}

/** Whether a filter asks for nothing but tallied values. */
export function asksOnlyTallied(filter: object): boolean {
  return Object.entries(filter).every(([name, value]) =>
    ["$and", "$or", "$nor"].includes(name) ? (value as object[]).every(asksOnlyTallied) : TALLIED.includes(name),
  );
}

export const isTallied = (expression: unknown): boolean => TALLIED.some((name) => expression === `$${name}`);
