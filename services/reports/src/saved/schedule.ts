import type { SavedReport } from "@lacewing/contracts";
import { events, invalid } from "@lacewing/contracts";
import type { Repeating, Runtime } from "@lacewing/service";
import { type Database, defineModel, repeat } from "@lacewing/service";
import { Cron } from "croner";

export interface StoredReport extends Omit<SavedReport, "id"> {
  _id: string;
  owner: string;
  /** The owner's, when they last saved it. */
  timeZone: string;
  /** When `report` was written, which says what its names mean. Release 0.1 did not note it. */
  savedAt?: string;
}

export const SavedReports = defineModel<StoredReport>("savedReports", { _id: String }, { strict: false });

export function nextTimeOf({ schedule, timeZone }: Pick<StoredReport, "schedule" | "timeZone">): string | null {
  if (schedule === null) return null;
  try {
    return (new Cron(schedule, { timezone: timeZone }).nextRun() as Date).toISOString();
  } catch {
    throw invalid("scheduleForm", { field: "schedule" });
  }
}

/** Moving a report's time on and announcing it are one transaction, so of several instances one does it. */
export function announceDueReports({ db, log, transact }: Runtime): Repeating {
  return repeat({ name: "Looking for due reports", log, everyMs: 5_000 }, async () => {
    for (const due of await SavedReports(db)
      .find({ nextAt: { $lte: new Date().toISOString() } })
      .lean()) {
      const { _id, nextAt, owner } = due;
      await transact(async ({ session, emit }) => {
        const { modifiedCount } = await SavedReports(db).updateOne(
          { _id, nextAt },
          { nextAt: nextTimeOf(due) },
          { session },
        );
        if (modifiedCount > 0) emit(events.reportDue, _id, { report: _id, owner });
      });
    }
  });
}

/** The reports that fell due after a backup was made have been mailed by the site that it was made of. */
export async function skipMissedReports(db: Database): Promise<void> {
  for (const report of await SavedReports(db)
    .find({ nextAt: { $lte: new Date().toISOString() } })
    .lean()) {
    await SavedReports(db).updateOne({ _id: report._id }, { nextAt: nextTimeOf(report) });
  }
}
