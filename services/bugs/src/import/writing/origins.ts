import { type Database, defineModel } from "@lacewing/service";
import { Bugs } from "../../bugs/bug-model.ts";
import { nextNumber, reserveUpTo } from "../../counters.ts";
import type { ForeignBug } from "../foreign-bug.ts";

/** Which number a bug of another tracker has here. A link claims one too, for a bug that may come later or never. */
export interface Origin {
  /** The number here. */
  _id: number;
  source: string;
  number: number;
  /** As the export had them; null until the bug itself has come. */
  imported: { createdAt: string; updatedAt: string; summary: string } | null;
}

export const Origins = defineModel<Origin>("origins", {
  _id: Number,
  source: String,
  number: Number,
  imported: Object,
});

export const numbersIn = (bug: ForeignBug): number[] => [bug.number, ...Object.values(bug.links).flat()];

export const stampOf = ({ plain, summary }: ForeignBug): Origin["imported"] => ({
  createdAt: plain.createdAt,
  updatedAt: plain.updatedAt,
  summary,
});

/** Exports of one tracker can differ in its address, and in whether times have seconds. */
function isSameBug({ source, number, imported }: Origin, bug: ForeignBug): boolean {
  if (number !== bug.number || !imported) return false;
  const sameMinute = imported.createdAt.slice(0, 16) === bug.plain.createdAt.slice(0, 16);
  const sameSummary = imported.summary === bug.summary;
  const sameSource = source === bug.source || source.startsWith(`${bug.source}#`);
  return sameSource && source !== "" ? sameMinute || sameSummary : sameMinute && (sameSummary || sameSource);
}

/** The numbers here of some foreign bugs and of those that they link to. */
export class Numbering {
  private constructor(
    private readonly db: Database,
    private readonly origins: Origin[],
    private readonly taken: Set<number>,
  ) {}

  static async for(db: Database, bugs: ForeignBug[]): Promise<Numbering> {
    const numbers = [...new Set(bugs.flatMap(numbersIn))];
    const [origins, filed] = await Promise.all([
      Origins(db)
        .find({ $or: [{ number: { $in: numbers } }, { _id: { $in: numbers } }] })
        .lean(),
      Bugs(db).distinct("_id", { _id: { $in: numbers } }),
      reserveUpTo(
        db,
        "bugs",
        numbers.reduce((a, b) => Math.max(a, b), 0),
      ),
    ]);
    return new Numbering(db, origins, new Set([...filed, ...origins.map(({ _id }) => _id)]));
  }

  /** Those that are to be stored with the bugs. */
  readonly touched = new Set<Origin>();

  earlier(bug: ForeignBug): Origin | undefined {
    return this.origins.find((origin) => isSameBug(origin, bug));
  }

  private find(source: string, number: number): Origin | undefined {
    return this.origins.find((origin) => origin.source === source && origin.number === number);
  }

  private async claim(source: string, number: number): Promise<Origin> {
    const known = this.find(source, number);
    if (known) return known;
    const origin = {
      _id: this.taken.has(number) ? await nextNumber(this.db, "bugs") : number,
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
  async place(bug: ForeignBug): Promise<{ origin: Origin; numberOf: Map<number, number> }> {
    let { source } = bug;
    for (let count = 2; this.find(source, bug.number)?.imported; count++) source = `${bug.source}#${count}`;
    const numberOf = new Map<number, number>();
    for (const number of numbersIn(bug)) numberOf.set(number, (await this.claim(source, number))._id);
    const origin = Object.assign(await this.claim(source, bug.number), { imported: stampOf(bug) });
    this.touched.add(origin);
    return { origin, numberOf };
  }
}
