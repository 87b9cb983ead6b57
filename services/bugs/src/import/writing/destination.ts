import { type Caller, type Catalog, type ForeignPerson, type OutputOf, ops, type Product } from "@lacewing/contracts";
import { type Database, findInSlices, type Transaction } from "@lacewing/service";
import type { ClientSession } from "mongoose";
import { type Attachment, Attachments } from "../../attachments/attachment-model.ts";
import { Bugs, type LoadedBug } from "../../bugs/bug-model.ts";
import { loadBug } from "../../bugs/find-bug.ts";
import { insertBugs, replaceBug } from "../../bugs/store-bug.ts";
import { editCatalog, type OptionEditor } from "../../catalog/edit-catalog.ts";
import { nextNumber, reserveUpTo } from "../../counters.ts";
import { nextKey } from "../../editing/identity.ts";
import { Entries, type Entry } from "../../history/entry-model.ts";
import type { Actor, Needs } from "../../needs.ts";
import type { ForeignAttachment, Reference } from "../foreign-bug.ts";
import { storeAttachments } from "./import-attachments.ts";
import { type Origin, Origins } from "./origins.ts";
import type { News } from "./plan-news.ts";
import type { Translation } from "./to-records.ts";

/** A bug with all its parts, as it is stored. */
export interface Held extends LoadedBug {
  entries: Entry[];
  attachments: Attachment[];
}

/** All that an import reads of the site and writes to it. A preview is the same import, to another destination. */
export interface Destination {
  /** When set, the numbers and keys that it hands out are only stand-ins. */
  isDryRun: boolean;
  catalog(): Promise<Catalog>;
  editCatalog<Result>(work: (editor: OptionEditor) => Promise<Result>): Promise<Result>;
  ensurePeople(people: ForeignPerson[], groups: string[]): Promise<OutputOf<typeof ops.ensurePeople>>;
  findOrigins(references: Reference[]): Promise<Origin[]>;
  findOriginsBySummary(summaries: string[]): Promise<Origin[]>;
  /** The id of someone who was here before the import. It creates nobody. */
  findPerson(person: ForeignPerson): Promise<string | undefined>;
  /** Those of the numbers that a bug has, or that are kept for one. */
  findTakenNumbers(numbers: number[]): Promise<number[]>;
  /** At least those of the keys and aliases that a bug has, as `nameKey` writes them. */
  findTakenNames(names: string[]): Promise<string[]>;
  reserve(counter: Parameters<typeof reserveUpTo>[1], highest: number): Promise<void>;
  nextNumber(): Promise<number>;
  nextKey(product: Product): Promise<string>;
  storeAttachments(attachments: ForeignAttachment[]): Promise<Translation["stored"]>;
  loadHeld(id: number): Promise<Held | undefined>;
  /** All of them or none. */
  addBugs(actor: Actor, origins: Origin[], bugs: Held[]): Promise<void>;
  /** `plan` gets the bug as it is at the moment of writing, and may be called again. */
  addNews(
    actor: Actor,
    origins: Origin[],
    id: number,
    plan: (held: Held) => News | undefined,
  ): Promise<News | undefined>;
}

export async function loadHeld(db: Database, id: number, session?: ClientSession): Promise<Held | undefined> {
  const loaded = await loadBug(db, { _id: id }, session);
  const entries = await Entries(db).find({ bug: id }, null, { session }).sort({ sequence: 1 }).lean();
  return (
    loaded && { ...loaded, entries, attachments: await Attachments(db).find({ bug: id }, null, { session }).lean() }
  );
}

async function storeOrigins(db: Database, { session }: Transaction, origins: Origin[]): Promise<void> {
  const writes = origins.map((origin) => ({
    replaceOne: { filter: { _id: origin._id, source: origin.source }, replacement: origin, upsert: true },
  }));
  await db.collection<Origin>(Origins(db).collection.name).bulkWrite(writes, { session });
}

async function storeNews(db: Database, transaction: Transaction, actor: Actor, held: Held, news: News): Promise<void> {
  const { session } = transaction;
  const { after, entries, mended, attachments, nowHidden } = news;
  for (const entry of mended)
    await Entries(db).updateOne({ _id: entry._id }, { comment: entry.comment, private: entry.private }, { session });
  await Attachments(db).insertMany(attachments, { session, lean: true });
  for (const _id of nowHidden) await Attachments(db).updateOne({ _id }, { private: true }, { session });
  const change = { before: { bug: held.bug, tally: held.tally }, after, entries, rewritten: mended.length > 0 };
  await replaceBug(db, transaction, actor, change, { imported: true });
}

export function siteDestination(needs: Needs, caller: Caller): Destination {
  const { db, bus } = needs;
  return {
    isDryRun: false,
    catalog: () => needs.catalog(),
    editCatalog: (work) => editCatalog(needs, caller, work),
    ensurePeople: (people, groups) => bus.client.call(ops.ensurePeople, { people, groups }),
    findOrigins: (references) =>
      findInSlices(references, (slice) =>
        Origins(db)
          .collection.find<Origin>({ number: { $in: slice } })
          .toArray(),
      ),
    findOriginsBySummary: (summaries) =>
      findInSlices(summaries, (slice) =>
        Origins(db)
          .collection.find<Origin>({ "imported.summary": { $in: slice } })
          .toArray(),
      ),
    async findPerson(person) {
      const [found] = (await bus.client.call(ops.ensurePeople, { people: [person], groups: [], dryRun: true })).people;
      return found?.created ? undefined : found?.id;
    },
    findTakenNumbers: (numbers) =>
      findInSlices(numbers, async (slice) => {
        const filter = { _id: { $in: slice } };
        return (await Promise.all([Bugs(db).distinct("_id", filter), Origins(db).distinct("_id", filter)])).flat();
      }),
    findTakenNames: (names) =>
      findInSlices(names, (slice) => Bugs(db).distinct("references", { references: { $in: slice } })),
    reserve: (counter, highest) => reserveUpTo(db, counter, highest),
    nextNumber: () => nextNumber(db, "bugs"),
    nextKey: (product) => nextKey(db, product),
    storeAttachments: (attachments) => storeAttachments(db, attachments),
    loadHeld: (id) => loadHeld(db, id),
    addBugs: (actor, origins, bugs) =>
      needs.transact(async (transaction) => {
        await storeOrigins(db, transaction, origins);
        const attachments = bugs.flatMap((bug) => bug.attachments);
        await Attachments(db).insertMany(attachments, { session: transaction.session, lean: true });
        const records = bugs.map(({ attachments: _, ...bug }) => bug);
        await insertBugs(db, transaction, actor, records, { imported: true });
      }),
    addNews: (actor, origins, id, plan) =>
      needs.transact(async (transaction) => {
        await storeOrigins(db, transaction, origins);
        const held = await loadHeld(db, id, transaction.session);
        const news = held && plan(held);
        if (news) await storeNews(db, transaction, actor, held, news);
        return news;
      }),
  };
}
