import type { ServiceName } from "@lacewing/contracts";
import { StartError } from "../start-error.ts";
import type { Database } from "./database.ts";

/** What `lacewing restore` leaves in each database. */
export interface RestoreMark {
  _id: "restore";
  finished: boolean;
  /** The position of each service's last event in the backup. */
  heads: Partial<Record<ServiceName, number>>;
}

export const RESTORE_MARK = "restoreMarks";

/** Refuses a database that is half restored, and after a whole restore lets its service put things in order, once. */
export async function followRestore(
  db: Database,
  afterRestore: (heads: RestoreMark["heads"]) => Promise<void>,
): Promise<void> {
  const marks = db.collection<RestoreMark>(RESTORE_MARK);
  const mark = await marks.findOne();
  if (!mark) return;
  if (!mark.finished) throw new StartError(`A restore into ${db.name} has not finished. Run "lacewing restore" again.`);
  await afterRestore(mark.heads);
  await marks.deleteMany();
}
