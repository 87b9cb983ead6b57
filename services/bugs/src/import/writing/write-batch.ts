import type { Caller, ImportCounts, Product } from "@lacewing/contracts";
import type { Database, Transaction } from "@lacewing/service";
import { type Attachment, Attachments } from "../../attachments/attachment-model.ts";
import { insertBugs } from "../../bugs/store-bug.ts";
import { editCatalog } from "../../catalog/edit-catalog.ts";
import { reserveUpTo } from "../../counters.ts";
import { actorOf, type Needs } from "../../needs.ts";
import type { ForeignBug, Note } from "../foreign-bug.ts";
import { addNews, heldCopyOf, loadHeld } from "./add-news.ts";
import { storeAttachments } from "./import-attachments.ts";
import { completeCatalog, lacksSomething, productOf } from "./import-catalog.ts";
import { type Arrival, findTaken, identityOf } from "./import-identity.ts";
import type { ImportedPeople } from "./import-people.ts";
import { Numbering, type Origin, Origins, stampOf } from "./origins.ts";
import { type Translation, toRecords } from "./to-records.ts";

export interface Importing {
  needs: Needs;
  caller: Caller;
  people: ImportedPeople;
  counts: ImportCounts;
}

/** A bug that was read, and how to say something about its file. */
export interface Read {
  foreign: ForeignBug;
  note: Note;
}

type Placed = Read & Pick<Translation, "numberOf"> & { id: number };

export function count(counts: ImportCounts, more: Partial<ImportCounts>): void {
  for (const name of Object.keys(more) as (keyof ImportCounts)[]) counts[name] += more[name] ?? 0;
}

export function countNew(counts: ImportCounts, bugs: ForeignBug[]): void {
  const comments = bugs.flatMap((bug) => bug.comments);
  count(counts, {
    bugs: bugs.length,
    comments: comments.length,
    descriptions: comments.filter(({ number }) => number === 0).length,
    attachments: bugs.flatMap((bug) => bug.attachments).length,
    duplicates: bugs.filter(({ links, reference }) => links.duplicateOf.some((each) => each !== reference)).length,
  });
}

/** A table may have no times, so its rows are always compared. */
function mayHaveNews({ imported }: Origin, bug: ForeignBug): boolean {
  if (!imported || bug.extent === "part" || bug.source === "table") return true;
  return bug.plain.updatedAt > imported.updatedAt || (stampOf(bug).parts ?? 0) > (imported.parts ?? 0);
}

async function prepareCatalog({ needs, caller, counts }: Importing, bugs: ForeignBug[]): Promise<void> {
  if (!lacksSomething(await needs.catalog(), bugs)) return;
  count(counts, await editCatalog(needs, caller, (editor) => completeCatalog(editor, bugs)));
}

async function identify(
  importing: Importing,
  placed: Placed[],
): Promise<(Placed & Arrival & Pick<Translation, "identity">)[]> {
  const { db, catalog } = importing.needs;
  const known = await catalog();
  const arrivals = placed.map((each) => ({ ...each, product: productOf(known, each.foreign) as Product }));
  for (const product of new Set(arrivals.map((arrival) => arrival.product))) {
    const numbers = arrivals
      .filter((arrival) => arrival.product === product)
      .flatMap(({ id, foreign }) =>
        foreign.key?.startsWith(`${product.key}-`) ? Number(foreign.key.split("-")[1]) : [id, foreign.number ?? 0],
      );
    await reserveUpTo(db, `keys ${product.id}`, Math.max(...numbers));
  }
  const taken = await findTaken(db, arrivals);
  const identified = [];
  for (const arrival of arrivals) {
    const { foreign, id, note } = arrival;
    const identity = await identityOf(db, taken, arrival);
    const spare = foreign.aliases.filter((alias) => alias !== identity.alias);
    if (spare.length > 0) foreign.others.set("aliases", spare);
    const former = identity.formerKeys.join(", ") || identity.key;
    if (foreign.key && foreign.key !== identity.key)
      note("warning", "rekeyed", { id: foreign.key, key: identity.key, former });
    else if (foreign.number && id !== foreign.number) {
      note("warning", "renumbered", { id: String(foreign.number), number: String(id), key: identity.key, former });
    }
    identified.push({ ...arrival, identity });
  }
  return identified;
}

function storeOrigins(db: Database, { session }: Transaction, { touched }: Numbering): Promise<unknown> {
  const origins = [...touched].map((origin) => ({
    replaceOne: { filter: { _id: origin._id, source: origin.source }, replacement: origin, upsert: true },
  }));
  return db.collection<Origin>(Origins(db).collection.name).bulkWrite(origins, { session });
}

async function writeNews(importing: Importing, numbering: Numbering, read: Read, earlier: Origin): Promise<void> {
  const { needs, caller, people, counts } = importing;
  const { foreign } = read;
  const held = mayHaveNews(earlier, foreign) && (await loadHeld(needs.db, earlier._id));
  if (!held) return count(counts, { alreadyImported: 1 });
  const isNewer = foreign.extent !== "part" && foreign.plain.updatedAt >= (earlier.imported?.updatedAt ?? "");
  const { numberOf } = await numbering.place(foreign, earlier);
  const stored = await storeAttachments(
    needs.db,
    foreign.attachments.filter((file) => !heldCopyOf(held, file)),
  );
  for (const file of foreign.attachments) stored.set(file, stored.get(file) ?? (heldCopyOf(held, file) as Attachment));
  await Promise.all([people.meet([foreign]), prepareCatalog(importing, [foreign])]);
  const actor = await actorOf(needs, caller);
  const { id, key, formerKeys, alias } = held.bug;
  const product = productOf(actor.catalog, foreign)?.id ?? held.bug.product;
  const translation = { ...actor, people, product, identity: { id, key, formerKeys, alias }, numberOf, stored };
  const added = await needs.transact(async (transaction) => {
    await storeOrigins(needs.db, transaction, numbering);
    return addNews(needs.db, transaction, actor, translation, { ...read, isNewer });
  });
  numbering.touched.clear();
  if (!added) return count(counts, { alreadyImported: Number(foreign.extent !== "part") });
  const comments = added.entries.filter(({ comment }) => comment).length;
  count(counts, { updated: Number(foreign.extent !== "part"), comments, attachments: added.attachments.length });
}

/** Writes some bugs, the new ones in one transaction. An import that is cut short leaves only whole bugs. */
export async function writeBatch(importing: Importing, batch: Read[]): Promise<void> {
  const bugs = batch.map(({ foreign }) => foreign);
  const numbering = await Numbering.for(importing.needs.db, bugs);
  await numbering.reserve(bugs);
  const placed: Placed[] = [];
  const known = batch.map((read) => ({ ...read, earlier: numbering.earlier(read.foreign) }));
  for (const { earlier, ...read } of known) if (earlier) await writeNews(importing, numbering, read, earlier);
  for (const { foreign, note } of known.filter(({ earlier }) => !earlier)) {
    if (foreign.extent === "part") {
      note("failed", "partWithoutBug", { id: String(foreign.reference) });
      continue;
    }
    const { origin, numberOf } = await numbering.place(foreign);
    if (origin.source !== foreign.source) note("warning", "otherTracker");
    placed.push({ foreign, note, numberOf, id: origin._id });
  }
  if (placed.length > 0) await writeNew(importing, numbering, placed);
}

async function writeNew(importing: Importing, numbering: Numbering, placed: Placed[]): Promise<void> {
  const { needs, caller, people, counts } = importing;
  const { db } = needs;

  const bugs = placed.map(({ foreign }) => foreign);
  const attachments = bugs.flatMap((bug) => bug.attachments);
  const [stored] = await Promise.all([
    storeAttachments(db, attachments),
    people.meet(bugs),
    prepareCatalog(importing, bugs),
  ]);
  const arrivals = await identify(importing, placed);
  // Aliases that found no place need a field.
  await prepareCatalog(
    importing,
    bugs.filter(({ aliases }) => aliases.length > 0),
  );

  const actor = await actorOf(needs, caller);
  const records = arrivals.map(({ foreign, product, identity, numberOf }) =>
    toRecords({ ...actor, people, product: product.id, identity, numberOf, stored }, foreign),
  );
  await needs.transact(async (transaction) => {
    const { session } = transaction;
    await storeOrigins(db, transaction, numbering);
    await Attachments(db).insertMany(
      records.flatMap((record) => record.attachments),
      { session, lean: true },
    );
    await insertBugs(
      db,
      transaction,
      actor,
      records.map(({ attachments: _, ...bug }) => bug),
      { imported: true },
    );
  });

  countNew(counts, bugs);
}
