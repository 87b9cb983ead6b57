import type { Caller, SavedReport } from "@lacewing/contracts";
import { invalid, notFound, ops, pageOf } from "@lacewing/contracts";
import type { Database, Handler } from "@lacewing/service";
import { handle, idOf, newId } from "@lacewing/service";
import { runReport } from "../charts/run-report.ts";
import type { Needs } from "../needs.ts";
import type { StoredReport } from "./schedule.ts";
import { nextTimeOf, SavedReports } from "./schedule.ts";

const MOST_REPORTS = 200;

const present = ({ _id: id, name, report, schedule, nextAt }: StoredReport): SavedReport => ({
  id,
  name,
  report,
  schedule,
  nextAt,
});

async function getOwn(db: Database, caller: Caller, id: string): Promise<StoredReport> {
  const found = await SavedReports(db)
    .findOne({ _id: id, owner: idOf(caller) })
    .lean();
  if (!found) throw notFound("noSuchReport");
  return found;
}

async function store(
  db: Database,
  caller: Caller,
  given: Pick<StoredReport, "_id" | "name" | "report" | "schedule">,
): Promise<SavedReport> {
  const { timeZone } = caller;
  const stored = { ...given, owner: idOf(caller), timeZone, nextAt: nextTimeOf({ ...given, timeZone }) };
  await SavedReports(db).replaceOne({ _id: given._id }, stored, { upsert: true });
  return present(stored);
}

export const savedReportHandlers: Handler<Needs>[] = [
  handle(ops.listSavedReports, async ({ db }, caller, request) => {
    const own = await SavedReports(db)
      .find({ owner: idOf(caller) })
      .lean();
    return pageOf(own.sort((a, b) => a.name.localeCompare(b.name)).map(present), request);
  }),

  handle(ops.getSavedReport, async ({ db }, caller, { id }) => present(await getOwn(db, caller, id))),

  handle(ops.createSavedReport, async (needs, caller, input, call) => {
    if ((await SavedReports(needs.db).countDocuments({ owner: idOf(caller) })) >= MOST_REPORTS) {
      throw invalid("tooMany", { field: "report", limit: MOST_REPORTS });
    }
    // A mistake shows now, and not in next Monday's mail.
    await runReport(needs, caller, input.report, call);
    return store(needs.db, caller, { _id: newId(), ...input });
  }),

  handle(ops.updateSavedReport, async (needs, caller, { id, ...given }, call) => {
    const before = await getOwn(needs.db, caller, id);
    if (given.report) await runReport(needs, caller, given.report, call);
    return store(needs.db, caller, { ...before, ...given });
  }),

  handle(ops.deleteSavedReport, async ({ db }, caller, { id }) => {
    await SavedReports(db).deleteOne({ _id: (await getOwn(db, caller, id))._id });
    return {};
  }),
];
