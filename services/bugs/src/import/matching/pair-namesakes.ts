import type { Reference } from "../foreign-bug.ts";
import { type Evidence, judge } from "./evidence.ts";
import type { Doubtful } from "./file-matcher.ts";

export interface Pair {
  /** The number here of the earlier bug. */
  id: number;
  /** Set when another row or another bug fits just as well. */
  isGuess: boolean;
}

interface Fit {
  reference: Reference;
  id: number;
  isInSamePlace: boolean;
}

const IDENTICAL = 100;
const WEIGHTS = {
  time: { minute: 16, day: 4, unknown: 0, differs: -8 },
  description: { same: 16, unknown: 0, differs: -4 },
  reporter: { same: 2, unknown: 0, differs: -2 },
};

function scoreOf({ isIdentical, time, description, reporter, source }: Evidence): number {
  const ofCells = WEIGHTS.time[time] + WEIGHTS.description[description] + WEIGHTS.reporter[reporter];
  return (isIdentical ? IDENTICAL : ofCells) + (source === "differs" ? 0 : 1);
}

function countBy(fits: Fit[], name: "reference" | "id"): Map<Reference, number> {
  const counts = new Map<Reference, number>();
  for (const fit of fits) counts.set(fit[name], (counts.get(fit[name]) ?? 0) + 1);
  return counts;
}

/** Gives rows without ids that share a summary one earlier bug each, the best fits first. Their order is no evidence. */
export function pairNamesakes(rows: Doubtful[]): Map<Reference, Pair> {
  const byScore = new Map<number, Fit[]>();
  for (const { bug, candidates } of rows) {
    for (const { origin, evidence } of candidates.filter((each) => judge(each.evidence, "unknown") !== "other")) {
      const fit = { reference: bug.reference, id: origin._id, isInSamePlace: origin.number === bug.reference };
      const score = scoreOf(evidence);
      if (!byScore.get(score)?.push(fit)) byScore.set(score, [fit]);
    }
  }

  const pairs = new Map<Reference, Pair>();
  const taken = new Set<number>();
  const isFree = ({ reference, id }: Fit): boolean => !pairs.has(reference) && !taken.has(id);
  for (const [score, all] of [...byScore].sort(([a], [b]) => b - a)) {
    const fits = all.filter(isFree).sort((a, b) => Number(b.isInSamePlace) - Number(a.isInSamePlace));
    const ofRow = countBy(fits, "reference");
    const ofBug = countBy(fits, "id");
    for (const fit of fits) {
      if (!isFree(fit)) continue;
      const hasRival = ofRow.get(fit.reference) !== 1 || ofBug.get(fit.id) !== 1;
      // Between identical rows, there is no wrong choice.
      pairs.set(fit.reference, { id: fit.id, isGuess: hasRival && score < IDENTICAL });
      taken.add(fit.id);
    }
  }
  return pairs;
}
