import type { Stamp } from "./stamp.ts";

/** `unknown` is for a value that one of the two lacks. */
type Match = "same" | "unknown" | "differs";

/** How a bug of an export compares with one that was imported under the same id or, without ids, the same summary. */
export interface Evidence {
  /** `named` when both name the same tracker, and `unnamed` when neither names any. */
  source: "named" | "unnamed" | "differs";
  /** Which of the two names no tracker, when the other does. */
  unnamed?: "earlier" | "later";
  hasId: boolean;
  isTableRow: boolean;
  /** Every cell of the row is as it was. */
  isIdentical: boolean;
  hasSameSummary: boolean;
  /** Another earlier row had this summary and may be as old, as when a spreadsheet's rows are numbered anew. */
  hasSummaryOfOther: boolean;
  /** Set when so many rows of the file have its day of creation that the day tells none of them apart. */
  isDayCommon?: boolean;
  /** Of their creation. Many bugs share a `day`, and hardly any a `minute`. */
  time: "minute" | "day" | "unknown" | "differs";
  description: Match;
  reporter: Match;
  product: Match;
}

/** What the other bugs of the same file say: whether it is another export of what was imported then. */
export type Neighbours = "agree" | "unknown" | "disagree";

export type Verdict = "same" | "unclear" | "other";

const QUARTER_HOUR_MS = 900_000;
const WIDEST_OFFSET_MS = 14 * 3_600_000;

export function compare(before: string | undefined, now: string | undefined): Match {
  if (!before || !now) return "unknown";
  return before === now ? "same" : "differs";
}

/** Exports differ in whether times have seconds, and two imports in the zone that they took for a time. */
export function compareTimes(before: Stamp, now: Stamp, isMereDay: boolean): Evidence["time"] {
  if (!before.createdAt || !now.createdAt) return "unknown";
  const minuteOf = ({ createdAt }: Stamp): number => Date.parse(`${createdAt.slice(0, 16)}Z`);
  const apart = Math.abs(minuteOf(before) - minuteOf(now));
  if (apart === 0) return isMereDay ? "day" : "minute";
  return apart <= WIDEST_OFFSET_MS && apart % QUARTER_HOUR_MS === 0 ? "unknown" : "differs";
}

const hasSameTime = ({ time }: Evidence): boolean => time === "minute" || time === "day";
const isContradicted = ({ description, reporter, product }: Evidence): boolean =>
  [description, reporter, product].includes("differs");

/** One person hardly files two bugs under one id, in one product and in the same minute, whatever their texts are. */
export const isSameFiling = ({ time, reporter, product, hasSummaryOfOther }: Evidence): boolean =>
  time === "minute" && reporter === "same" && product === "same" && !hasSummaryOfOther;

/** The name of a source is easily left out the second time. Giving one says that the file is another tracker's. */
function judgeUndatedAcrossSources({ unnamed, isIdentical, product }: Evidence): Verdict {
  if (!unnamed || product === "differs") return "other";
  if (unnamed === "later") return isIdentical ? "same" : "unclear";
  return isIdentical ? "unclear" : "other";
}

/** One tracker can have changed its address, or be exported in another format. */
function judgeAcrossSources(evidence: Evidence, neighbours: Neighbours): Verdict {
  const { hasSameSummary, description, time, isIdentical } = evidence;
  if (!hasSameSummary || time === "differs") return "other";
  if (!hasSameTime(evidence)) return judgeUndatedAcrossSources(evidence);
  if (description === "differs") return "unclear";
  return time === "minute" || description === "same" || isIdentical || neighbours === "agree" ? "same" : "unclear";
}

/** The summary is what brought the two together, so it proves nothing more. */
function judgeWithoutId(evidence: Evidence, neighbours: Neighbours): Verdict {
  const { isIdentical, time, description, product } = evidence;
  if (product === "differs") return "other";
  if (isIdentical) return "same";
  if (time === "differs") return "unclear";
  if (isContradicted(evidence)) return time === "minute" && neighbours === "agree" ? "same" : "unclear";
  return time === "minute" || description === "same" || neighbours === "agree" ? "same" : "unclear";
}

function judgeSameSummary(evidence: Evidence, neighbours: Neighbours): Verdict {
  const { source, time, description, product } = evidence;
  if (source === "named" && description !== "differs") return "same";
  // The same cells give another time when the order of day and month was put right.
  if (evidence.isIdentical && product !== "differs") return "same";
  if (time === "differs") return "unclear";
  if (product === "differs" && time === "unknown") return neighbours === "agree" ? "unclear" : "other";
  if (neighbours === "agree") return "same";
  if (description === "differs" && neighbours === "disagree") return "unclear";
  if (time === "minute" || description === "same") return "same";
  return neighbours === "disagree" || (isContradicted(evidence) && time !== "day") ? "unclear" : "same";
}

function judgeOtherSummary(evidence: Evidence, neighbours: Neighbours): Verdict {
  const { source, time, description, isTableRow } = evidence;
  if (time === "differs") return "other";
  if (isSameFiling(evidence) && neighbours !== "disagree") return "same";
  if (time === "minute" && (neighbours === "agree" || (source === "named" && !isTableRow))) return "same";
  if (isContradicted(evidence)) {
    const isNear = time === "minute" || neighbours === "agree" || (neighbours === "unknown" && time === "day");
    return isNear ? "unclear" : "other";
  }
  const isBackedUp = hasSameTime(evidence) || description === "same";
  if (neighbours === "disagree") return isBackedUp ? "unclear" : "other";
  if (time === "day" && evidence.isDayCommon && description !== "same") return "unclear";
  if (neighbours === "agree" || source === "named") return isBackedUp ? "same" : "unclear";
  return time === "minute" || (time === "day" && description === "same") ? "same" : "unclear";
}

/** Only `same` lets an import change the earlier bug without being told to. */
export function judge(evidence: Evidence, neighbours: Neighbours): Verdict {
  if (evidence.source === "differs") return judgeAcrossSources(evidence, neighbours);
  if (!evidence.hasId) return judgeWithoutId(evidence, neighbours);
  if (evidence.hasSameSummary) return judgeSameSummary(evidence, neighbours);
  const verdict = judgeOtherSummary(evidence, neighbours);
  return verdict === "same" && evidence.hasSummaryOfOther ? "unclear" : verdict;
}

/** What one bug tells its neighbours. */
export function voteOf(evidence: Evidence): Neighbours {
  const { source, hasId, hasSameSummary, time, description, product, isTableRow } = evidence;
  if (source === "differs" || !hasId) return judge(evidence, "unknown") === "same" ? "agree" : "unknown";
  if (!isTableRow && time === "minute" && (source === "named" || description === "same")) return "agree";
  if (!hasSameSummary || (time === "differs" && !evidence.isIdentical)) return "disagree";
  return time === "minute" || (description !== "differs" && product !== "differs") ? "agree" : "disagree";
}
