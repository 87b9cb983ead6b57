import { tmpdir } from "node:os";
import { isProblem, type Problem, unavailable } from "@lacewing/contracts";
import { DATABASE_FOLDER, isDiskFull, watchedFolders } from "../disk.ts";
import { isDatabaseDown, isDatabaseFull } from "../storage/database.ts";

/** What to tell a caller whose call failed because nothing can be stored. Undefined for any other failure. */
export function outageProblem(error: unknown): Problem | undefined {
  const isDown = isProblem(error) ? error.code === "databaseUnavailable" : isDatabaseDown(error);
  if (!isDown && (isProblem(error) || !isDiskFull(error))) return undefined;
  // Besides its database, a call writes only temporary files.
  if (!isDown) return unavailable("diskFull", { folder: tmpdir() });
  if (watchedFolders.get(DATABASE_FOLDER)?.isFull()) return unavailable("diskFull", { folder: DATABASE_FOLDER });
  return isDatabaseFull(error) ? unavailable("databaseDiskFull") : unavailable("databaseUnavailable");
}
