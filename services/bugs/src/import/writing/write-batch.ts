import type { Caller, ImportCounts, ImportOptions, ImportResult, Product } from "@lacewing/contracts";
import { type Actor, actorOf, type Needs } from "../../needs.ts";
import { type ForeignBug, highestOf, type Note } from "../foreign-bug.ts";
import type { FileMatcher } from "../matching/file-matcher.ts";
import { planBatch } from "../matching/plan-batch.ts";
import { stampOf } from "../matching/stamp.ts";
import type { Destination, Held } from "./destination.ts";
import { type HeldBack, holdForPeople, holdForProduct, placeOnly } from "./hold-back.ts";
import { completeCatalog, lacksSomething, productOf } from "./import-catalog.ts";
import { type Arrival, findTaken, identityOf } from "./import-identity.ts";
import type { ImportedPeople } from "./import-people.ts";
import { Numbering, type Origin } from "./origins.ts";
import { pairAttachments } from "./pair-parts.ts";
import { planNews } from "./plan-news.ts";
import { type Translation, toRecords } from "./to-records.ts";
import { warnOfReaders } from "./warn-of-readers.ts";

export interface Importing {
  needs: Needs;
  caller: Caller;
  options: ImportOptions;
  destination: Destination;
  people: ImportedPeople;
  counts: ImportCounts;
  unclear: ImportResult["unclear"];
  /** The numbers here of the bugs that this import has brought or found. */
  met: Set<number>;
  /** Those of them whose news it has left out. */
  heldBack: Set<number>;
}

/** A bug that was read, and what belongs to its file. */
export interface Read {
  foreign: ForeignBug;
  note: Note;
  matcher: FileMatcher;
}

type Placed = Read & Pick<Translation, "numberOf"> & { id: number };

export function count(counts: ImportCounts, more: Partial<ImportCounts>): void {
  for (const name of Object.keys(more) as (keyof ImportCounts)[]) counts[name] += more[name] ?? 0;
}

function countNew(counts: ImportCounts, bugs: ForeignBug[]): void {
  const comments = bugs.flatMap((bug) => bug.comments);
  count(counts, {
    bugs: bugs.length,
    comments: comments.length,
    descriptions: comments.filter(({ number }) => number === 0).length,
    attachments: bugs.flatMap((bug) => bug.attachments).length,
    duplicates: bugs.filter(({ links, reference }) => links.duplicateOf.some((each) => each !== reference)).length,
  });
}

/** A table may have no times, so its rows are compared by what they hold. */
function mayHaveNews({ imported }: Origin, bug: ForeignBug): boolean {
  if (!imported || bug.extent === "part") return true;
  if (bug.row) return stampOf(bug).reading !== imported.reading;
  return bug.plain.updatedAt > imported.updatedAt || stampOf(bug).parts > (imported.parts ?? 0);
}

async function prepareCatalog({ destination, counts }: Importing, bugs: ForeignBug[]): Promise<void> {
  if (!lacksSomething(await destination.catalog(), bugs)) return;
  count(counts, await destination.editCatalog((editor) => completeCatalog(editor, bugs)));
}

async function actorFor({ needs, caller, destination }: Importing): Promise<Actor> {
  return { ...(await actorOf(needs, caller)), catalog: await destination.catalog() };
}

function noteIdentity({ isDryRun }: Destination, { foreign, note }: Read, identity: Translation["identity"]): void {
  const { id, key, formerKeys } = identity;
  const lostKey = foreign.key && foreign.key !== key ? foreign.key : undefined;
  const lost = lostKey ?? (foreign.number && foreign.number !== id ? String(foreign.number) : undefined);
  if (!lost) return;
  const former = formerKeys.join(", ") || key;
  if (isDryRun) note("warning", "willRenumber", { id: lost });
  else if (lostKey) note("warning", "rekeyed", { id: lost, key, former });
  else note("warning", "renumbered", { id: lost, number: String(id), key, former });
}

async function identify(
  { destination }: Importing,
  placed: Placed[],
): Promise<(Placed & Arrival & Pick<Translation, "identity">)[]> {
  const catalog = await destination.catalog();
  const arrivals = placed.map((each) => ({ ...each, product: productOf(catalog, each.foreign) as Product }));
  for (const product of new Set(arrivals.map((arrival) => arrival.product))) {
    const numbers = arrivals
      .filter((arrival) => arrival.product === product)
      .flatMap(({ id, foreign }) =>
        foreign.key?.startsWith(`${product.key}-`) ? Number(foreign.key.split("-")[1]) : [id, foreign.number ?? 0],
      );
    await destination.reserve(`keys ${product.id}`, highestOf(numbers));
  }
  const taken = await findTaken(destination, arrivals);
  const identified = [];
  for (const arrival of arrivals) {
    const { foreign } = arrival;
    const identity = await identityOf(destination, taken, arrival);
    const spare = foreign.aliases.filter((alias) => alias !== identity.alias);
    if (spare.length > 0) foreign.others.set("aliases", spare);
    noteIdentity(destination, arrival, identity);
    identified.push({ ...arrival, identity });
  }
  return identified;
}

/** A part says nothing of its bug, which is as restricted as the last export had it. */
function withLastRestrictions(foreign: ForeignBug, { imported }: Origin): ForeignBug {
  if (foreign.extent !== "part") return foreign;
  return {
    ...foreign,
    groups: imported?.groups ?? [],
    plain: { ...foreign.plain, private: imported?.private ?? false },
  };
}

/** The stamp stays that of the export before, so that a later run finds the news again. */
async function holdBack(importing: Importing, read: Read, earlier: Origin, held: Held, why: HeldBack): Promise<void> {
  const { destination, people, counts, heldBack } = importing;
  const { id, key, formerKeys, alias, product } = held.bug;
  read.note("warning", why.code, { ...why.parameters, id: String(read.foreign.reference) });
  if (!heldBack.has(id)) count(counts, { heldBack: 1 });
  heldBack.add(id);
  const isWhole = read.foreign.extent !== "part";
  if (isWhole && !productOf(await destination.catalog(), read.foreign))
    await prepareCatalog(importing, [placeOnly(read.foreign)]);

  const stored = pairAttachments(held.attachments, read.foreign);
  const foreign = { ...read.foreign, attachments: [...stored.keys()], history: [] };
  const isNewer = isWhole && foreign.plain.updatedAt >= (earlier.imported?.updatedAt ?? "");
  const imported = earlier.imported && { ...earlier.imported, held: why.hold };
  const actor = await actorFor(importing);
  const identity = { id, key, formerKeys, alias };
  const translation = { ...actor, people, product, identity, numberOf: new Map(), stored };
  await destination.addNews(actor, [{ ...earlier, imported }], id, (current) =>
    planNews(actor.caller, translation, current, { ...read, foreign, isNewer, isHeldBack: true }),
  );
}

async function writeNews(importing: Importing, numbering: Numbering, given: Read, earlier: Origin): Promise<void> {
  const { destination, people, counts } = importing;
  const read = { ...given, foreign: withLastRestrictions(given.foreign, earlier) };
  const { foreign, matcher } = read;
  const held = mayHaveNews(earlier, foreign) && (await destination.loadHeld(earlier._id));
  if (!held) return count(counts, { alreadyImported: 1 });
  await people.meet([foreign]);
  const why =
    holdForProduct(await destination.catalog(), held.bug, foreign, earlier.imported) ??
    holdForPeople(people, held, foreign, earlier.imported);
  if (why) return holdBack(importing, read, earlier, held, why);
  const isWhole = foreign.extent !== "part";
  const isNewer = isWhole && foreign.plain.updatedAt >= (earlier.imported?.updatedAt ?? "");
  const { numberOf } = await numbering.place(foreign, matcher, earlier);
  const known = pairAttachments(held.attachments, foreign);
  const fresh = await destination.storeAttachments(foreign.attachments.filter((file) => !known.has(file)));
  const stored = new Map([...known, ...fresh]);
  await prepareCatalog(importing, [foreign]);
  const actor = await actorFor(importing);
  const { id, key, formerKeys, alias } = held.bug;
  const product = productOf(actor.catalog, foreign)?.id ?? held.bug.product;
  const translation = { ...actor, people, product, identity: { id, key, formerKeys, alias }, numberOf, stored };
  const added = await destination.addNews(actor, numbering.takeTouched(), id, (current) =>
    planNews(actor.caller, translation, current, { ...read, isNewer, isHeldBack: false }),
  );
  if (!added) return count(counts, { alreadyImported: isWhole ? 1 : 0 });
  warnOfReaders(translation, read);
  const comments = added.entries.filter(({ comment }) => comment).length;
  count(counts, { updated: isWhole ? 1 : 0, comments, attachments: added.attachments.length });
}

async function writeNew(importing: Importing, numbering: Numbering, placed: Placed[]): Promise<void> {
  const { destination, people, counts } = importing;
  const bugs = placed.map(({ foreign }) => foreign);
  const [stored] = await Promise.all([
    destination.storeAttachments(bugs.flatMap((bug) => bug.attachments)),
    people.meet(bugs),
    prepareCatalog(importing, bugs),
  ]);
  const arrivals = await identify(importing, placed);
  // Aliases that found no place need a field.
  await prepareCatalog(
    importing,
    bugs.filter(({ aliases }) => aliases.length > 0),
  );

  const actor = await actorFor(importing);
  const records = arrivals.map((arrival) => {
    const { foreign, product, identity, numberOf } = arrival;
    const translation = { ...actor, people, product: product.id, identity, numberOf, stored };
    warnOfReaders(translation, arrival);
    return toRecords(translation, foreign);
  });
  await destination.addBugs(actor, numbering.takeTouched(), records);
  countNew(counts, bugs);
}

/** Writes some bugs, the new ones in one transaction. An import that is cut short leaves only whole bugs. */
export async function writeBatch(importing: Importing, batch: Read[]): Promise<void> {
  const { destination, met } = importing;
  const bugs = batch.map(({ foreign }) => foreign);
  const numbering = await Numbering.for(destination, bugs);
  await numbering.reserve(bugs);
  const planned = await planBatch(importing, numbering, batch);
  for (const { earlier, ...read } of planned) {
    if (!earlier) continue;
    if (read.foreign.extent !== "part") met.add(earlier._id);
    await writeNews(importing, numbering, read, earlier);
  }
  const placed: Placed[] = [];
  for (const read of planned.filter(({ earlier }) => !earlier)) {
    const { foreign, matcher, note } = read;
    const source = matcher.sourceOf(foreign);
    const { origin, numberOf } = await numbering.place(foreign, matcher);
    matcher.settle(foreign, origin);
    met.add(origin._id);
    if (origin.source !== source || (source !== foreign.source && matcher.clashesWith(foreign.source)))
      note("warning", "otherTracker");
    placed.push({ ...read, numberOf, id: origin._id });
  }
  if (placed.length > 0) await writeNew(importing, numbering, placed);
}
