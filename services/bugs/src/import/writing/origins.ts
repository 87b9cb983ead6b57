import { defineModel } from "@lacewing/service";
import { type ForeignBug, highestOf, type Reference } from "../foreign-bug.ts";
import type { FileMatcher } from "../matching/file-matcher.ts";
import { isOfSource, possibleReferences } from "../matching/find-candidates.ts";
import { type Stamp, stampOf } from "../matching/stamp.ts";
import type { Destination } from "./destination.ts";

/** Which number a bug of another tracker has here. A link claims one too, for a bug that may come later or never. */
export interface Origin {
  /** The number here. */
  _id: number;
  source: string;
  number: Reference;
  /** Null until the bug itself has come. */
  imported: Stamp | null;
}

export const Origins = defineModel<Origin>("origins", {
  _id: Number,
  source: String,
  number: Object,
  imported: Object,
});

export function referencesIn(bug: ForeignBug): Reference[] {
  const inHistory = bug.history
    .flatMap(({ changes }) => changes)
    .filter(({ field }) => Object.hasOwn(bug.links, field));
  const former = inHistory.flatMap(({ removed, added }) => `${removed} ${added}`.match(/\d{1,15}/g) ?? []).map(Number);
  return [bug.reference, ...Object.values(bug.links).flat(), ...former];
}

function wishOf(bug: ForeignBug, reference: Reference): number | null {
  if (reference === bug.reference) return bug.number;
  return typeof reference === "number" ? reference : (bug.linkedNumbers?.get(reference) ?? null);
}

const wishesOf = (bugs: ForeignBug[]): number[] => [
  ...new Set(bugs.flatMap((bug) => referencesIn(bug).flatMap((each) => wishOf(bug, each) ?? []))),
];

/** The numbers here of some foreign bugs and of those that they link to. */
export class Numbering {
  private readonly byReference = new Map<Reference, Origin[]>();
  private readonly bySummary = new Map<string, Origin[]>();
  private readonly touched = new Set<Origin>();

  private constructor(
    private readonly destination: Destination,
    private readonly taken: Set<number>,
  ) {}

  /** It only reads. */
  static async for(destination: Destination, bugs: ForeignBug[]): Promise<Numbering> {
    const [origins, taken] = await Promise.all([
      destination.findOrigins(bugs.flatMap((bug) => [...possibleReferences(bug), ...referencesIn(bug)])),
      destination.findTakenNumbers(wishesOf(bugs)),
    ]);
    const numbering = new Numbering(destination, new Set(taken));
    // Where all else is equal, a preview must choose as the import does, although their numbers differ.
    for (const origin of origins.sort((a, b) => (a.source < b.source ? -1 : 1))) numbering.add(origin);
    const retitled = bugs.filter(
      ({ row, reference, summary }) =>
        row && numbering.importedAs(reference).some(({ imported }) => imported?.summary !== summary),
    );
    for (const origin of await destination.findOriginsBySummary([...new Set(retitled.map(({ summary }) => summary))])) {
      const summary = origin.imported?.summary ?? "";
      if (!numbering.bySummary.get(summary)?.push(origin)) numbering.bySummary.set(summary, [origin]);
    }
    return numbering;
  }

  private add(origin: Origin): void {
    this.byReference.set(origin.number, [...(this.byReference.get(origin.number) ?? []), origin]);
    this.taken.add(origin._id);
  }

  /** Before any is placed, so that a fresh number is none that another of them wants. */
  reserve(bugs: ForeignBug[]): Promise<void> {
    return this.destination.reserve("bugs", highestOf(wishesOf(bugs)));
  }

  /** The origins that were made or changed since the last call, to be stored with the bugs. */
  takeTouched(): Origin[] {
    const touched = [...this.touched];
    this.touched.clear();
    return touched;
  }

  /** Of all sources. */
  importedAs(reference: Reference): Origin[] {
    return (this.byReference.get(reference) ?? []).filter(({ imported }) => imported);
  }

  /** Of all sources. Known only for the summary of a row whose id was imported with another. */
  importedWithSummary(summary: string): Origin[] {
    return this.bySummary.get(summary) ?? [];
  }

  private find(source: string, number: Reference): Origin | undefined {
    return this.byReference.get(number)?.find((origin) => origin.source === source);
  }

  private async claim(source: string, number: Reference, wish: number | null): Promise<Origin> {
    const known = this.find(source, number);
    if (known) return known;
    const _id = wish === null || this.taken.has(wish) ? await this.destination.nextNumber() : wish;
    const origin = { _id, source, number, imported: null };
    this.add(origin);
    this.touched.add(origin);
    return origin;
  }

  /** A different bug under a number that its source has used already is from another tracker with the same name. */
  private claimUnused(bug: ForeignBug, source: string, reference: Reference): Promise<Origin> {
    let free = source;
    for (let count = 2; this.find(free, reference)?.imported; count++) free = `${bug.source}#${count}`;
    return this.claim(free, reference, wishOf(bug, reference));
  }

  /** Gives a bug and those that it links to their numbers. */
  async place(
    bug: ForeignBug,
    matcher: FileMatcher,
    earlier?: Origin,
  ): Promise<{ origin: Origin; numberOf: Map<Reference, number> }> {
    const source = matcher.sourceOf(bug);
    const origin = earlier ?? (await this.claimUnused(bug, source, bug.reference));
    const isOfFile = bug.extent !== "part" && isOfSource(origin.source, bug.source);
    const numberOf = new Map([[bug.reference, origin._id]]);
    for (const reference of referencesIn(bug).filter((each) => each !== bug.reference)) {
      const home = matcher.homeOf(bug, reference);
      const linked =
        home === null
          ? await this.claimUnused(bug, source, reference)
          : await this.claim(home ?? (isOfFile ? source : origin.source), reference, wishOf(bug, reference));
      numberOf.set(reference, linked._id);
    }
    if (bug.extent !== "part" && bug.plain.updatedAt >= (earlier?.imported?.updatedAt ?? ""))
      origin.imported = stampOf(bug);
    this.touched.add(origin);
    return { origin, numberOf };
  }
}
