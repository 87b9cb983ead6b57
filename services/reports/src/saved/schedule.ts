import type { Directory, SavedReport } from "@lacewing/contracts";
import { events, invalid } from "@lacewing/contracts";
import type { Cached, Repeating, Runtime } from "@lacewing/service";
import { type Database, defineModel, repeat } from "@lacewing/service";
import { Cron } from "croner";

export interface StoredReport extends Omit<SavedReport, "id" | "namesLeftOut"> {
  _id: string;
  owner: string;
  /** That in which `nextAt` was worked out. It follows the owner's. */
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

/** A mail that is due already is still sent. */
export function inTimeZone(report: StoredReport, timeZone: string): StoredReport {
  if (report.timeZone === timeZone) return report;
  const isDue = report.nextAt !== null && report.nextAt <= new Date().toISOString();
  return { ...report, timeZone, nextAt: isDue ? report.nextAt : nextTimeOf({ ...report, timeZone }) };
}

async function followTimeZones(db: Database, directory: Directory): Promise<void> {
  const scheduled = await SavedReports(db)
    .find({ nextAt: { $ne: null } })
    .lean();
  for (const report of scheduled) {
    const { timeZone, nextAt } = inTimeZone(report, directory.timeZoneOf(report.owner));
    if (timeZone === report.timeZone) continue;
    await SavedReports(db).updateOne({ _id: report._id, nextAt: report.nextAt }, { timeZone, nextAt });
  }
}

/** Moving a report's time on and announcing it are one transaction, so of several instances one does it. */
export function announceDueReports({ db, log, transact }: Runtime, directory: Cached<Directory>): Repeating {
  let followed: Directory | undefined;
  return repeat({ name: "Looking for due reports", log, everyMs: 5_000 }, async () => {
    if (!(await SavedReports(db).exists({ nextAt: { $ne: null } }))) return;
    // The cache gives another object once anything about a person has changed.
    const current = await directory();
    if (current !== followed) await followTimeZones(db, current);
    followed = current;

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
