import { type Filter, seesEveryProduct, type Viewer, visibleBugs } from "@lacewing/access";
import {
  bindQuery,
  type Lookup,
  lookupsIn,
  matchNothing,
  parseQuery,
  type Resolve,
  type Sort,
  searchKeys,
  toFilter,
  toSort,
} from "@lacewing/query";
import type { Database } from "@lacewing/service";
import { Bugs } from "../bugs/bug-model.ts";
import { resolveLookup } from "./resolve-lookup.ts";
import { type Candidate, findPhrases } from "./words/find-phrases.ts";

export interface Plan {
  /** What the query asks, without visibility. With phrases it matches more than that: see `confirm`. */
  asked: Filter;
  visible: Filter;
  /** Then a count of words needs no bug's product, which their index lacks. */
  seesEveryProduct: boolean;
  sort: Sort;
  hasWords: boolean;
  /** Set when the query has phrases, which the index cannot decide. Keeps the candidates that really match. */
  confirm?: <Row extends Candidate>(candidates: Row[]) => Promise<Row[]>;
}

const phraseOf = (lookup: Lookup): string | undefined =>
  lookup.kind === "text" && searchKeys(lookup.text).length > 1 ? lookup.text : undefined;

export async function planSearch(db: Database, viewer: Viewer, q: string): Promise<Plan> {
  const context = { ...viewer, now: new Date() };
  const query = parseQuery(q);
  const [condition, sort] = [bindQuery(context, query.root), toSort(context, query.sort)];
  const lookups = lookupsIn(condition);
  const phrases = [...new Set(lookups.flatMap((lookup) => phraseOf(lookup) ?? []))];
  const resolved = new Map<Lookup, Filter>();
  for (const lookup of lookups) resolved.set(lookup, await resolveLookup(db, viewer, lookup));

  // Excluding a phrase must not yet exclude every bug that has its words.
  const generously: Resolve = (_term, lookup, negated) =>
    (!(negated && phraseOf(lookup)) && resolved.get(lookup)) || matchNothing;

  const verdicts = new Map<number, boolean>();
  async function judge(bugs: Candidate[]): Promise<void> {
    const holders = await findPhrases(db, viewer, phrases, bugs);
    const exactly: Resolve = (_term, lookup) => {
      const ids = holders.get(phraseOf(lookup) ?? "");
      return { $and: [resolved.get(lookup), ids ? { _id: { $in: [...ids] } } : {}] };
    };
    const filter: Filter = { _id: { $in: bugs.map(({ id }) => id) }, $and: [await toFilter(condition, exactly)] };
    for (const { id } of bugs) verdicts.set(id, false);
    const matching = Bugs(db).collection.find(filter, { projection: { id: 1 }, hint: "_id_" });
    for await (const { id } of matching) verdicts.set(id, true);
  }

  async function confirm<Row extends Candidate>(candidates: Row[]): Promise<Row[]> {
    const unjudged = candidates.filter(({ id }) => !verdicts.has(id));
    if (unjudged.length > 0) await judge(unjudged);
    return candidates.filter(({ id }) => verdicts.get(id));
  }

  return {
    asked: await toFilter(condition, generously),
    visible: visibleBugs(viewer.caller, viewer.catalog),
    seesEveryProduct: seesEveryProduct(viewer.caller, viewer.catalog),
    sort,
    hasWords: lookups.some(({ kind }) => kind === "text"),
    confirm: phrases.length > 0 ? confirm : undefined,
  };
}
