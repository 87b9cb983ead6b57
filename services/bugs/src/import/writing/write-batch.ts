import type { Caller, ImportCounts, Product } from "@lacewing/contracts";
import { Attachments } from "../../attachments/attachment-model.ts";
import { insertBugs } from "../../bugs/store-bug.ts";
import { editCatalog } from "../../catalog/edit-catalog.ts";
import { reserveUpTo } from "../../counters.ts";
import { actorOf, type Needs } from "../../needs.ts";
import type { ForeignBug, Note } from "../foreign-bug.ts";
import { storeAttachments } from "./import-attachments.ts";
import { completeCatalog, lacksSomething } from "./import-catalog.ts";
import { type Arrival, findTaken, identityOf } from "./import-identity.ts";
import type { ImportedPeople } from "./import-people.ts";
import { Numbering, Origins } from "./origins.ts";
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

function count(counts: ImportCounts, more: Partial<ImportCounts>): void {
  for (const name of Object.keys(more) as (keyof ImportCounts)[]) counts[name] += more[name] ?? 0;
}

/** Those that no import has brought before, each with its number here. */
async function placeNew({ counts }: Importing, numbering: Numbering, batch: Read[]): Promise<Placed[]> {
  const placed: Placed[] = [];
  for (const { foreign, note } of batch) {
    const id = String(foreign.number);
    const earlier = numbering.earlier(foreign)?.imported;
    if (earlier) {
      counts.alreadyImported++;
      if (foreign.plain.updatedAt > earlier.updatedAt) note("warning", "changedSince", { id });
      continue;
    }
    const { origin, numberOf } = await numbering.place(foreign);
    if (origin.source !== foreign.source) note("warning", "otherTracker");
    placed.push({ foreign, note, numberOf, id: origin._id });
  }
  return placed;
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
  const arrivals = placed.map((each) => ({ ...each, product: known.findProduct(each.foreign.product) as Product }));
  for (const product of new Set(arrivals.map((arrival) => arrival.product))) {
    const numbers = arrivals.filter((arrival) => arrival.product === product).map(({ id }) => id);
    await reserveUpTo(db, `keys ${product.id}`, Math.max(...numbers));
  }
  const taken = await findTaken(db, arrivals);
  const identified = [];
  for (const arrival of arrivals) {
    const { foreign, id, note } = arrival;
    const identity = await identityOf(db, taken, arrival);
    const spare = foreign.aliases.filter((alias) => alias !== identity.alias);
    if (spare.length > 0) foreign.others.set("aliases", spare);
    if (id !== foreign.number)
      note("warning", "renumbered", { id: String(foreign.number), number: String(id), key: identity.key });
    identified.push({ ...arrival, identity });
  }
  return identified;
}

/** Writes some bugs in one transaction, after what they refer to. An import that is cut short leaves only whole bugs. */
export async function writeBatch(importing: Importing, batch: Read[]): Promise<void> {
  const { needs, caller, people, counts } = importing;
  const { db } = needs;
  const numbering = await Numbering.for(
    db,
    batch.map(({ foreign }) => foreign),
  );
  const placed = await placeNew(importing, numbering, batch);
  if (placed.length === 0) return;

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
    toRecords({ catalog: actor.catalog, people, product: product.id, identity, numberOf, stored }, foreign),
  );
  await needs.transact(async (transaction) => {
    const { session } = transaction;
    const origins = [...numbering.touched].map((origin) => ({
      replaceOne: { filter: { _id: origin._id, source: origin.source }, replacement: origin, upsert: true },
    }));
    await Origins(db).bulkWrite(origins, { session, skipValidation: true });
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

  const comments = bugs.flatMap((bug) => bug.comments);
  count(counts, {
    bugs: bugs.length,
    comments: comments.length,
    descriptions: comments.filter(({ number }) => number === 0).length,
    attachments: attachments.length,
    duplicates: records.filter(({ bug }) => bug.duplicateOf !== null).length,
  });
}
