import { type Database, defineModel } from "@lacewing/service";
import { Bugs } from "../../bugs/bug-model.ts";
import { nextNumber, reserveUpTo } from "../../counters.ts";
import type { ForeignBug, Reference } from "../foreign-bug.ts";

/** Which number a bug of another tracker has here. A link claims one too, for a bug that may come later or never. */
export interface Origin {
  /** The number here. */
  _id: number;
  source: string;
  number: Reference;
  /** As the export had them; null until the bug itself has come. `createdAt` is empty when the export had none. */
  imported: { createdAt: string; updatedAt: string; summary: string; product?: string; parts?: number } | null;
}

export const Origins = defineModel<Origin>("origins", {
  _id: Number,
  source: String,
  number: Object,
  imported: Object,
});

export function referencesIn(bug: ForeignBug): Reference[] {
  const inHistory = bug.history.flatMap(({ changes }) => changes).filter(({ field }) => field in bug.links);
  const former = inHistory.flatMap(({ removed, added }) => `${removed} ${added}`.match(/\d{1,15}/g) ?? []).map(Number);
  return [bug.reference, ...Object.values(bug.links).flat(), ...former];
}

export const stampOf = (bug: ForeignBug): NonNullable<Origin["imported"]> => ({
  ...{
    createdAt: bug.undated ? "" : bug.plain.createdAt,
    updatedAt: bug.plain.updatedAt,
    summary: bug.summary,
    product: bug.product,
  },
  parts: bug.comments.length + bug.attachments.length + bug.history.length,
});

/** Exports of one tracker can differ in its address, and in whether times have seconds. */
function isSameBug({ source, number, imported }: Origin, bug: ForeignBug): boolean {
  if (number !== bug.reference || !imported) return false;
  const sameSource = source === bug.source || source.startsWith(`${bug.source}#`);
  if (bug.extent === "part") return sameSource || bug.source === "";
  const sameMinute = imported.createdAt.slice(0, 16) === bug.plain.createdAt.slice(0, 16);
  const sameSummary = imported.summary === bug.summary;
  // Every spreadsheet has a row 1, and its times may be mere days.
  if (bug.source === "table" && sameSource)
    return imported.product === bug.product ? sameMinute || sameSummary : sameMinute && sameSummary;
  return sameSource && source !== "" ? sameMinute || sameSummary : sameMinute && (sameSummary || sameSource);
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
  private constructor(
    private readonly db: Database,
    private readonly origins: Origin[],
    private readonly taken: Set<number>,
  ) {}

  /** It only reads. */
  static async for(db: Database, bugs: ForeignBug[]): Promise<Numbering> {
    const wishes = wishesOf(bugs);
    const [origins, filed] = await Promise.all([
      Origins(db)
        .collection.find<Origin>({
          $or: [{ number: { $in: bugs.flatMap(referencesIn) } }, { _id: { $in: wishes as never[] } }],
        })
        .toArray(),
      Bugs(db).distinct("_id", { _id: { $in: wishes } }),
    ]);
    return new Numbering(db, origins, new Set([...filed, ...origins.map(({ _id }) => _id)]));
  }

  /** Before any is placed, so that a fresh number is none that another of them wants. */
  reserve(bugs: ForeignBug[]): Promise<void> {
    return reserveUpTo(
      this.db,
      "bugs",
      wishesOf(bugs).reduce((a, b) => Math.max(a, b), 0),
    );
  }

  /** Those that are to be stored with the bugs. */
  readonly touched = new Set<Origin>();

  earlier(bug: ForeignBug): Origin | undefined {
    const found = this.origins.filter((origin) => isSameBug(origin, bug));
    // Comments alone do not tell which of two trackers' bugs they belong to.
    return bug.extent === "part" && found.length > 1 ? undefined : found[0];
  }

  private find(source: string, number: Reference): Origin | undefined {
    return this.origins.find((origin) => origin.source === source && origin.number === number);
  }

  private async claim(source: string, number: Reference, wish: number | null): Promise<Origin> {
    const known = this.find(source, number);
    if (known) return known;
    const origin = {
      _id: wish === null || this.taken.has(wish) ? await nextNumber(this.db, "bugs") : wish,
      source,
      number,
      imported: null,
    };
    this.taken.add(origin._id);
    this.origins.push(origin);
    this.touched.add(origin);
    return origin;
  }

  /** A different bug under a number that its source has used already is from another tracker with the same name. */
  async place(bug: ForeignBug, earlier?: Origin): Promise<{ origin: Origin; numberOf: Map<Reference, number> }> {
    let { source } = earlier ?? bug;
    for (let count = 2; !earlier && this.find(source, bug.reference)?.imported; count++)
      source = `${bug.source}#${count}`;
    const numberOf = new Map<Reference, number>();
    for (const reference of referencesIn(bug))
      numberOf.set(reference, (await this.claim(source, reference, wishOf(bug, reference)))._id);
    const origin = await this.claim(source, bug.reference, bug.number);
    if (bug.extent !== "part" && bug.plain.updatedAt >= (earlier?.imported?.updatedAt ?? ""))
      origin.imported = stampOf(bug);
    this.touched.add(origin);
    return { origin, numberOf };
  }
}
