/** The middle of ascending numbers, or the mean of the two in the middle. */
export function medianOf(sorted: number[]): number | undefined {
  const lower = sorted[Math.ceil(sorted.length / 2) - 1];
  const upper = sorted[Math.floor(sorted.length / 2)];
  return lower === undefined || upper === undefined ? undefined : (lower + upper) / 2;
}

/**
 * The least of ascending numbers that this percentage of them do not exceed: the nearest-rank method. A value between
 * two ranks would make "nine in ten within" untrue of a few bugs.
 */
export function percentileOf(sorted: number[], percentage: number): number | undefined {
  return sorted[Math.ceil((percentage * sorted.length) / 100) - 1];
}
