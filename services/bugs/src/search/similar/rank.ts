import type { Profile } from "./profile.ts";

/** BM25's usual constants: how soon repeating a term stops helping, and how much a long text is discounted. */
const [K1, B] = [1.2, 0.75];
/** The same saturation for the query, where repeats tell more: they mark its summary. */
const K3 = 8;

const lengthOf = ({ weights }: Profile): number => weights.reduce((sum, weight) => sum + weight, 0);

/** What a query's term is worth: the more often it is there, and the fewer of all bugs have it. */
export function worthOf(weight: number, bugsWithTerm: number, allBugs: number): number {
  const rarity = Math.log(1 + (Math.max(0, allBugs - bugsWithTerm) + 0.5) / (bugsWithTerm + 0.5));
  return (rarity * weight * (K3 + 1)) / (weight + K3);
}

/** Best first, by BM25. */
export function rank<Bug extends Profile>(worths: Map<string, number>, bugs: Bug[]): Bug[] {
  const usualLength = bugs.reduce((sum, bug) => sum + lengthOf(bug), 0) / bugs.length;
  const scored = bugs.map((bug) => {
    const damping = K1 * (1 - B + (B * lengthOf(bug)) / usualLength);
    const gains = bug.weights.map(
      (weight, index) => ((worths.get(bug.terms[index] ?? "") ?? 0) * weight) / (weight + damping),
    );
    return { bug, score: gains.reduce((sum, gain) => sum + gain, 0) };
  });
  return scored.sort((a, b) => b.score - a.score).map(({ bug }) => bug);
}
