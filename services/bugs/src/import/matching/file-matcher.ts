import type { ImportOptions } from "@lacewing/contracts";
import type { ForeignBug, Reference } from "../foreign-bug.ts";
import type { Destination } from "../writing/destination.ts";
import { Numbering, type Origin } from "../writing/origins.ts";
import { isSaidToBeSame } from "./answers.ts";
import { isSameFiling, judge, type Neighbours, type Verdict, voteOf } from "./evidence.ts";
import { type Candidate, findCandidates, isOfSource } from "./find-candidates.ts";
import { type Pair, pairNamesakes } from "./pair-namesakes.ts";

export interface Recognised {
  origin: Origin;
  verdict: Exclude<Verdict, "other">;
  /** Set for a row without an id whose summary other rows have or had. */
  isNamesake?: boolean;
  /** Set when nothing shows which of those rows is which bug. */
  isGuess?: boolean;
}

/** As much of a bug as it takes to judge its candidates, so that many can be held. */
export type Row = Pick<ForeignBug, "source" | "reference" | "summary" | "row"> & { plain: { createdAt: string } };

/** A row that only the whole table can decide on. */
export interface Doubtful {
  bug: Row;
  candidates: Candidate[];
}

function rowOf({ source, reference, summary, row, plain }: ForeignBug): Row {
  return { source, reference, summary, row, plain: { createdAt: plain.createdAt } };
}

/** What a file's bugs say of one earlier source. */
interface Votes {
  agree: number;
  disagree: number;
  /** Links to bugs of the same product in it. */
  links: number;
  /** Bugs that were in the end taken for one of its own. */
  taken: number;
}

const SURVEYED_AT_ONCE = 250;
/** A later export has new rows too, so one without an id that nobody knows counts less than one that is known. */
const WEIGHT_OF_STRANGER = 0.5;

/** A day on which this many rows of a file were created says little about any of them. */
const ROWS_OF_A_COMMON_DAY = 3;

/** Set for a bug whose summary has changed, while its filing is the same. Those of one minute and source share it. */
function rewriteKeyOf(bug: Row, { origin, evidence }: Candidate): string | undefined {
  const isRewritten = !evidence.hasSameSummary && isSameFiling(evidence) && voteOf(evidence) === "disagree";
  return isRewritten ? `${bug.plain.createdAt.slice(0, 16)} ${origin.source}` : undefined;
}

/** A bug that agrees with one source says nothing against the others. */
function votesOf(candidates: Candidate[]): Map<string, Neighbours> {
  const votes = candidates.map(({ origin, evidence }): [string, Neighbours] => [origin.source, voteOf(evidence)]);
  const agreeing = votes.filter(([, vote]) => vote === "agree");
  return new Map(agreeing.length > 0 ? agreeing : votes);
}

/** Decides which bugs of one file were imported before, and which tracker its other bugs and its links belong to. */
export class FileMatcher {
  private readonly votes = new Map<string, Votes>();
  private strangers = 0;
  /** The one bug that each row with a shared summary may be. Null when other rows fit all of them better. */
  private readonly pairs = new Map<Reference, Pair | null>();
  /** What `homeOf` answers, for the bugs whose ids were imported before. */
  private readonly homes = new Map<string, string | null>();
  private readonly rowsByDay = new Map<string, number>();
  /** How many bugs have each `rewriteKeyOf`. */
  private readonly rewrites = new Map<string, number>();
  /** The digests of summaries that several rows without an id share. */
  private readonly sharedSummaries = new Set<string>();
  /** The bugs here that rows without an id stand for already. */
  private readonly spokenFor = new Set<number>();
  /** Of a table: the digest of its first row, and whether any row has an id. */
  private table: { name: string; hasIds: boolean } | undefined;
  private tableSource: string | undefined;

  constructor(private readonly destination: Destination) {}

  private votesFor(source: string): Votes {
    const votes = this.votes.get(source) ?? { agree: 0, disagree: 0, links: 0, taken: 0 };
    this.votes.set(source, votes);
    return votes;
  }

  private rewriteKeyIn(source: string, bug: Row, candidates: Candidate[]): string | undefined {
    const candidate = candidates.find(({ origin }) => origin.source === source);
    return candidate && rewriteKeyOf(bug, candidate);
  }

  /** A new summary says nothing against the file, until a second one shows that the minute is not one bug's own. */
  private hearRewrite(source: string, key: string): void {
    const count = (this.rewrites.get(key) ?? 0) + 1;
    this.rewrites.set(key, count);
    if (count > 1) this.votesFor(source).disagree += count === 2 ? 2 : 1;
  }

  /** Counts a bug's votes. A table's are all counted beforehand, and those of other files as they come. */
  hear(numbering: Numbering, bug: ForeignBug, candidates: Candidate[]): void {
    for (const [source, vote] of votesOf(candidates)) {
      const key = this.rewriteKeyIn(source, bug, candidates);
      if (key) this.hearRewrite(source, key);
      else if (vote !== "unknown") this.votesFor(source)[vote]++;
    }
    for (const origin of Object.values(bug.links).flatMap((links) => links.flatMap((to) => numbering.importedAs(to))))
      if (origin.imported?.product === bug.product) this.votesFor(origin.source).links++;
    if (!bug.row) return;
    const { digest, summaryDigest, isMereDay } = bug.row;
    const { createdAt } = bug.plain;
    if (isMereDay && !bug.undated) this.rowsByDay.set(createdAt, (this.rowsByDay.get(createdAt) ?? 0) + 1);
    this.table ??= { name: digest, hasIds: false };
    this.table.hasIds ||= !summaryDigest;
    if (!summaryDigest) return;
    if (candidates.length === 0) this.strangers++;
    const references = [bug.reference, ...candidates.map(({ origin }) => origin.number)];
    if (references.some((each) => each !== `${summaryDigest} 1`)) this.sharedSummaries.add(summaryDigest);
  }

  /** Hears a whole table, since its last rows can show that its first are about other bugs. */
  async survey(rows: AsyncIterable<ForeignBug>, options: ImportOptions): Promise<void> {
    const waiting: ForeignBug[] = [];
    const doubtful: Doubtful[] = [];
    const hearAll = async (bugs: ForeignBug[]): Promise<void> => {
      const numbering = await Numbering.for(this.destination, bugs);
      for (const bug of bugs) {
        const candidates = await findCandidates(this.destination, numbering, bug);
        this.hear(numbering, bug, candidates);
        if (this.isDoubtful(bug, candidates)) doubtful.push({ bug: rowOf(bug), candidates });
      }
    };
    for await (const row of rows) if (waiting.push(row) === SURVEYED_AT_ONCE) await hearAll(waiting.splice(0));
    await hearAll(waiting);

    const namesakes = doubtful.filter(({ bug }) => this.isNamesake(bug));
    const pairs = pairNamesakes(namesakes);
    for (const { bug } of namesakes) this.pairs.set(bug.reference, pairs.get(bug.reference) ?? null);

    // A row can link to one that comes many batches later.
    for (const { bug, candidates } of doubtful.filter((each) => !each.bug.row?.summaryDigest)) {
      const found = this.recognise(bug, candidates);
      const isEarlier = found && (found.verdict === "same" || isSaidToBeSame(options, bug, found));
      this.expect(bug, isEarlier ? found.origin : undefined);
    }
  }

  private isNamesake({ row }: Row): boolean {
    return this.sharedSummaries.has(row?.summaryDigest ?? "");
  }

  private isDoubtful(bug: Row, candidates: Candidate[]): boolean {
    if (candidates.length > 1 || this.isNamesake(bug)) return true;
    return candidates.some(({ evidence }) =>
      bug.row?.summaryDigest ? !evidence.isIdentical : voteOf(evidence) !== "agree",
    );
  }

  /** Records which earlier bug this one is going to be, if any, for the links to it. */
  expect({ source, reference }: Row, origin: Origin | undefined): void {
    this.homes.set(`${source} ${reference}`, origin?.source ?? null);
  }

  /** The source of the file's own bug that a link means. Null when that is yet to be stored, as a new bug. */
  homeOf({ source }: ForeignBug, linked: Reference): string | null | undefined {
    return this.homes.get(`${source} ${linked}`);
  }

  private neighboursOf(bug: Row, { origin, evidence }: Candidate, ownVote: Neighbours | undefined): Neighbours {
    // They cannot tell which of several rows with one summary is which.
    if (this.isNamesake(bug)) return "unknown";
    const { agree, disagree } = this.votesFor(origin.source);
    // A row with the same id, summary and day outweighs one neighbour that was given a new summary.
    const isOwnVoteLeftOut = ownVote === "agree" && !(evidence.hasId && evidence.time === "day" && disagree > 0);
    const inFavour = agree - (isOwnVoteLeftOut ? 1 : 0);
    const hasAbstained = this.rewrites.get(rewriteKeyOf(bug, { origin, evidence }) ?? "") === 1;
    const against = disagree - (ownVote === "disagree" && !hasAbstained ? 1 : 0) + this.strangers * WEIGHT_OF_STRANGER;
    if (inFavour === against) return "unknown";
    return inFavour > against ? "agree" : "disagree";
  }

  /** The likeliest of the candidates, if any may be this bug. */
  recognise(bug: Row, candidates: Candidate[]): Recognised | undefined {
    const ownVotes = votesOf(candidates);
    const isDayCommon = (this.rowsByDay.get(bug.plain.createdAt) ?? 0) >= ROWS_OF_A_COMMON_DAY;
    const pair = this.pairs.get(bug.reference);
    const isGuess = pair?.isGuess;
    const judged = candidates
      .filter(({ origin }) => !this.spokenFor.has(origin._id) && (pair === undefined || pair?.id === origin._id))
      .map(({ origin, evidence }) => ({
        origin,
        isIdentical: evidence.isIdentical,
        support: this.votesFor(origin.source).agree,
        verdict: judge(
          { ...evidence, isDayCommon },
          this.neighboursOf(bug, { origin, evidence }, ownVotes.get(origin.source)),
        ),
      }))
      .sort((a, b) => Number(b.isIdentical) - Number(a.isIdentical) || b.support - a.support);
    for (const verdict of ["same", "unclear"] as const) {
      const found = judged.find((each) => each.verdict === verdict);
      if (found)
        return {
          origin: found.origin,
          verdict: isGuess ? "unclear" : verdict,
          isNamesake: this.isNamesake(bug),
          isGuess,
        };
    }
    return undefined;
  }

  /** Records that a bug of the file is this one here, which was there before or is new. */
  settle(bug: ForeignBug, origin: Origin): void {
    this.votesFor(origin.source).taken++;
    if (this.homeOf(bug, bug.reference) === null) this.expect(bug, origin);
    if (bug.row?.summaryDigest) this.spokenFor.add(origin._id);
  }

  /** Whether ids of the file belong to other bugs in a source that goes by the same name. */
  clashesWith(source: string): boolean {
    return [...this.votes].some(([stored, { disagree }]) => isOfSource(stored, source) && disagree > 0);
  }

  private chooseSource(source: string): string {
    const known = [...this.votes].filter(([stored]) => isOfSource(stored, source));
    const likeliestBy = (count: (votes: Votes) => number): string | undefined =>
      known.filter(([, votes]) => count(votes) > 0).sort(([, a], [, b]) => count(b) - count(a))[0]?.[0];
    const continued =
      likeliestBy(({ agree, disagree }) => (agree >= disagree ? agree : 0)) ??
      likeliestBy(({ taken, disagree }) => (2 * taken > disagree ? taken : 0));
    if (continued !== undefined) return continued;
    if (this.table && (this.clashesWith(source) || !this.table.hasIds)) return `${source}#${this.table.name}`;
    // A file with none of the earlier ids is taken for a further part of the same tracker.
    let free = likeliestBy(({ links, disagree }) => (disagree === 0 ? links : 0)) ?? source;
    for (let count = 2; this.votes.get(free)?.disagree; count++) free = `${source}#${count}`;
    return free;
  }

  /** The source under which a bug's links are looked up, and under which it is stored if it is new. */
  sourceOf(bug: ForeignBug): string {
    if (!this.table) return this.chooseSource(bug.source);
    this.tableSource ??= this.chooseSource(bug.source);
    return this.tableSource;
  }
}
