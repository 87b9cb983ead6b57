import type { ImportOptions } from "@lacewing/contracts";
import type { Row } from "./file-matcher.ts";

const ROW_NAME_CHARACTERS = 200;

/** What a question calls a row, and what the option `same` takes. */
export function rowNameOf({ row, summary, reference }: Row): string {
  return (row?.summaryDigest ? summary : String(reference)).slice(0, ROW_NAME_CHARACTERS);
}

export function isSaidToBeSame({ unclear, same }: ImportOptions, rowName: string): boolean {
  return unclear === "same" || (same?.includes(rowName) ?? false);
}
