// TF-IDF in SMART's lnc.ltc weighting. Unlike BM25 it has no constants to fit, and it suits long queries.
import type { Profile } from "./profile.ts";

const damped = (weight: number): number => 1 + Math.log(weight);

/** What a query's term is worth: the more often it is there, and the fewer of all bugs have it. */
export function worthOf(weight: number, bugsWithTerm: number, allBugs: number): number {
  return damped(weight) * Math.log((Math.max(allBugs, bugsWithTerm) + 1) / (bugsWithTerm + 0.5));
}

function scoreOf(worths: Map<string, number>, { terms, weights }: Profile): number {
  const vector = weights.map(damped);
  const shared = terms.reduce((sum, term, index) => sum + (worths.get(term) ?? 0) * (vector[index] ?? 0), 0);
  return shared / Math.hypot(...vector);
}

/** Best first; of equals, the newer. */
export function rank<Bug extends Profile & { id: number }>(worths: Map<string, number>, bugs: Bug[]): Bug[] {
  const scored = bugs.map((bug) => ({ bug, score: scoreOf(worths, bug) }));
  return scored.sort((a, b) => b.score - a.score || b.bug.id - a.bug.id).map(({ bug }) => bug);
}
