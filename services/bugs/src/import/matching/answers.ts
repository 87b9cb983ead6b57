import type { ImportOptions } from "@lacewing/contracts";
import type { Recognised, Row } from "./file-matcher.ts";

const ROW_NAME_CHARACTERS = 200;

/** What a question calls a row, and what the option `same` takes. The second row "Crash" without an id is `Crash (2)`. */
export function rowNameOf({ row, summary, reference }: Row, { isNamesake }: Recognised): string {
  if (!row?.summaryDigest) return String(reference).slice(0, ROW_NAME_CHARACTERS);
  const place = String(reference).slice(row.summaryDigest.length + 1);
  return summary.slice(0, ROW_NAME_CHARACTERS) + (isNamesake ? ` (${place})` : "");
}

/** An answer for all rows does not cover one whose earlier bug is a guess. */
export function isSaidToBeSame({ unclear, same }: ImportOptions, bug: Row, found: Recognised): boolean {
  return (unclear === "same" && !found.isGuess) || (same?.includes(rowNameOf(bug, found)) ?? false);
}
