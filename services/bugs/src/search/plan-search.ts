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
import { bugsMatching, fitLookups, identityOf } from "./fit-lookups.ts";
import { MOST_IDS } from "./id-lists.ts";
import { MOST_KEYS } from "./resolve-lookup.ts";
import { type Candidate, findPhrases } from "./words/find-phrases.ts";

export interface Plan {
  /** What the query asks, without visibility. With `confirm`, it matches more than that. */
  asked: Filter;
  visible: Filter;
  /** Then a count of words needs no bug's product, which their index lacks. */
  seesEveryProduct: boolean;
  sort: Sort;
  hasWords: boolean;
  /** Set when `asked` cannot decide the query, as for a phrase. Keeps the candidates that really match. */
  confirm?: <Row extends Candidate>(candidates: Row[]) => Promise<Row[]>;
  /** The most candidates to confirm at once. */
  batchSize: number;
}

function phrasesIn(lookups: Lookup[]): Set<string> {
  const texts = new Set(lookups.flatMap((lookup) => (lookup.kind === "text" ? lookup.text : [])));
  return new Set([...texts].filter((text) => searchKeys(text).length > 1));
}

/** MongoDB 6 takes minutes and gigabytes to plan thousands of conditions that an index could serve. */
const MOST_INDEXED_KEYS = 200;

/** The lookups of words that come after so many others that they need no index. */
function beyondIndex(lookups: Lookup[]): Set<Lookup> {
  const beyond = new Set<Lookup>();
  let keys = 0;
  for (const lookup of lookups) {
    if (lookup.kind !== "text") continue;
    if (keys > MOST_INDEXED_KEYS) beyond.add(lookup);
    else keys += Math.min(searchKeys(lookup.text).length, MOST_KEYS);
  }
  return beyond;
}

/** Means the same, and is not considered for an index. */
const unindexed = (filter: Filter): Filter => ({ $nor: [{ $nor: [filter] }] });

/** Few when the texts of each have to be read. */
const BATCH = { withPhrases: 200, without: 2_000 };

/** A lookup whose lists of bugs do not fit into `mostIds` is judged for a batch of candidates at a time, as a phrase is. */
export async function planSearch(db: Database, viewer: Viewer, q: string, mostIds = MOST_IDS): Promise<Plan> {
  const context = { ...viewer, now: new Date() };
  const query = parseQuery(q);
  const [condition, sort] = [bindQuery(context, query.root), toSort(context, query.sort)];
  const lookups = lookupsIn(condition);
  const phrases = phrasesIn(lookups);
  const phraseOf = (lookup: Lookup): string | undefined =>
    lookup.kind === "text" && phrases.has(lookup.text) ? lookup.text : undefined;
  const resolved = await fitLookups(db, viewer, lookups, mostIds);
  for (const lookup of beyondIndex(lookups)) {
    const found = resolved.get(lookup);
    if (found) resolved.set(lookup, { ...found, filter: unindexed(found.filter) });
  }
  const isDecided = phrases.size === 0 && lookups.every((lookup) => resolved.has(lookup));
  // Judging a batch lists its bugs once for each lookup.
  const batchSize = Math.min(
    phrases.size > 0 ? BATCH.withPhrases : BATCH.without,
    Math.ceil(mostIds / Math.max(1, lookups.length)),
  );

  const generously: Resolve = (_term, lookup, negated) => {
    // Excluding a phrase must not yet exclude every bug that has its words.
    if (negated && phraseOf(lookup)) return matchNothing;
    return resolved.get(lookup)?.filter ?? (negated ? matchNothing : {});
  };

  /** A filter for each lookup, without its phrase, that is right for these bugs and lists no more than they are. */
  async function filtersAmong(among: number[]): Promise<Map<Lookup, Filter>> {
    const matching = new Map<string, number[]>();
    const filters = new Map<Lookup, Filter>();
    for (const lookup of lookups) {
      const whole = resolved.get(lookup);
      if (whole && whole.ids <= batchSize) {
        filters.set(lookup, whole.filter);
        continue;
      }
      const identity = identityOf(lookup);
      if (!matching.has(identity)) matching.set(identity, await bugsMatching(db, viewer, lookup, among, mostIds));
      filters.set(lookup, { _id: { $in: matching.get(identity) } });
    }
    return filters;
  }

  const verdicts = new Map<number, boolean>();
  async function judge(bugs: Candidate[]): Promise<void> {
    const holders = phrases.size > 0 ? await findPhrases(db, viewer, [...phrases], bugs) : undefined;
    const filters = await filtersAmong(bugs.map(({ id }) => id));
    const exactly: Resolve = (_term, lookup) => {
      const ids = holders?.get(phraseOf(lookup) ?? "");
      return { $and: [filters.get(lookup), ids ? { _id: { $in: [...ids] } } : {}] };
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
    confirm: isDecided ? undefined : confirm,
    batchSize,
  };
}
